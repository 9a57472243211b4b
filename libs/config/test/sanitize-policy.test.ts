import { platforms } from '@rouse/providers';
import { Ajv } from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { jsonSchemas } from '../src/json-schemas.ts';
import { load, WORKER } from './load.ts';

const fileWith = (sanitize: string) => `${WORKER}policy:\n  sanitize: ${sanitize}\n`;
const editorAccepts = new Ajv({ strict: false }).compile(jsonSchemas(platforms).worker);

// A stored object always has `mentions`: the database keeps older releases from tasks that have that key.
test.each([
  ['true', { imageHosts: [], mentions: [] }],
  ['false', false],
  ['{}', { imageHosts: [], mentions: [] }],
  ['{ link_hosts: [] }', { imageHosts: [], linkHosts: [], mentions: [] }],
  [
    '{ image_hosts: A.test, link_hosts: ["*.b.test"], mentions: ["@acme/team"] }',
    { imageHosts: ['a.test'], linkHosts: ['*.b.test'], mentions: ['acme/team'] },
  ],
])('sanitize: %s is read, and an editor accepts it', (written, stored) => {
  const { workers, said } = load({ 'workers/w.yml': fileWith(written) });
  expect([said, workers[0]?.policy.sanitize]).toEqual([[], stored]);
  expect(editorAccepts(parse(fileWith(written)))).toBe(true);
});

test.each([
  ['strict', 'sanitize" must be true, false, or a mapping with image_hosts, link_hosts or mentions'],
  ['[a.test]', 'sanitize" must be true, false, or a mapping'],
  ['{ image_host: [a.test] }', 'Did you mean "image_hosts"?'],
  ['{ link_hosts: ["https://a.test/"] }', 'must be a host with no scheme or path'],
  ['{ image_hosts: "a.test, b.test" }', 'must be a list, such as [a, b]'],
  ['{ mentions: [two words] }', 'must be a user or a team'],
])('sanitize: %s is an error that says why', (written, message) => {
  const { problems } = load({ 'workers/w.yml': fileWith(written) });
  expect(problems).toMatchObject([{ severity: 'error', message: expect.stringContaining(message) }]);
});

test.each(['strict', '{ image_host: [a.test] }'])('an editor refuses sanitize: %s', (written) => {
  expect(editorAccepts(parse(fileWith(written)))).toBe(false);
});
