import { expect, it } from 'vitest';
import { readSettings } from '../../src/runners/settings.ts';

it('runs Jobs inside a pod, and local processes elsewhere, unless told otherwise', () => {
  expect(readSettings({}).onCluster).toBe(false);
  expect(readSettings({ ROUSE_RUNNER: 'kubernetes' }).onCluster).toBe(true);
  expect(readSettings({ KUBERNETES_SERVICE_HOST: 'api', ROUSE_RUNNER: '' }).onCluster).toBe(true);
  expect(readSettings({ KUBERNETES_SERVICE_HOST: 'api', ROUSE_RUNNER: 'local' }).onCluster).toBe(false);
});

it('keeps the default resources that a setting leaves out', () => {
  expect(readSettings({ ROUSE_JOB_RESOURCES: '{"limits":{"cpu":4}}' }).jobs.resources).toEqual({
    requests: { cpu: '100m', memory: '256Mi' },
    limits: { cpu: '4', memory: '2Gi' },
  });
});

it.each([
  ['ROUSE_RUNNER', 'k8s'],
  ['ROUSE_RELEASE', 'a,b'],
  ['ROUSE_JOB_RESOURCES', '{'],
  ['ROUSE_JOB_RESOURCES', '{"limit":{}}'],
  ['ROUSE_JOB_GRACE_SECONDS', 'soon'],
])('names %s when it is %s', (name, value) => {
  expect(() => readSettings({ [name]: value })).toThrow(name);
});
