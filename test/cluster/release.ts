import { randomBytes } from 'node:crypto';
import { join } from 'node:path';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { apiAt } from '../support/api.ts';
import { run } from '../support/cli.ts';
import { repositoryRoot } from '../support/needs.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';
import { cluster } from './settings.ts';

export const CHART = join(repositoryRoot, 'charts/rouse');

async function call(program: string, args: string[]) {
  const { code, stdout, stderr } = await run(program, args, { cwd: repositoryRoot });
  expect(code, `${program} ${args.join(' ')}\n${stdout}${stderr}`).toBe(0);
  return stdout;
}

function imageValues(name: string) {
  const colon = name.lastIndexOf(':');
  return { repository: name.slice(0, colon), tag: name.slice(colon + 1) };
}

/** The chart, in a namespace of its own that enforces the `restricted` Pod Security level. */
export function createRelease() {
  const namespace = `test-${randomBytes(3).toString('hex')}`;
  const jobsNamespace = `${namespace}-rouse-jobs`;
  const kubectl = (...args: string[]) => call('kubectl', ['--namespace', namespace, ...args]);
  const helm = (...args: string[]) => call('helm', ['--namespace', namespace, ...args]);
  const get = async (...args: string[]) => JSON.parse(await kubectl('get', '--output', 'json', ...args));

  // Small requests let a rolling update fit on one node of two cores.
  const resources = { requests: { cpu: '20m', memory: '64Mi' } };
  const layers: object[] = [
    {
      image: imageValues(cluster.images.services),
      workerImage: imageValues(cluster.images.worker),
      // Postgres keeps the chart's own request, so that pods that are starting cannot starve it.
      postgres: { image: cluster.images.postgres },
      redis: { image: cluster.images.redis, resources },
      services: {
        defaults: { resources },
        ingress: { serviceType: 'NodePort' },
        console: { serviceType: 'NodePort' },
      },
      jobs: { resources, graceSeconds: 8 },
    },
  ];

  /** Installs or upgrades, with these values over all earlier ones. */
  async function apply(values: object) {
    layers.push(values);
    const files = layers.map((layer) => join(tempDir({ 'values.yaml': stringify(layer) }), 'values.yaml'));
    await helm(
      'upgrade',
      '--install',
      'rouse',
      CHART,
      '--wait',
      '--timeout',
      '8m',
      '--values',
      files.join(','),
    );
  }

  return {
    namespace,
    jobsNamespace,
    kubectl,
    helm,
    get,
    apply,
    podsOf: async (component: string) =>
      (await get('pods', '--selector', `app.kubernetes.io/component=${component}`)).items,
    jobs: async () =>
      (await get('jobs', '--all-namespaces', '--selector', `rouse.dev/release=${namespace}-rouse`)).items,

    async install(values: object) {
      await kubectl('create', 'namespace', namespace);
      await kubectl('label', 'namespace', namespace, 'pod-security.kubernetes.io/enforce=restricted');
      await apply(values);

      const [node] = (await get('nodes')).items;
      const host = node.status.addresses.find(({ type }: { type: string }) => type === 'InternalIP').address;
      const urlOf = async (name: string) =>
        `http://${host}:${(await get('service', `rouse-${name}`)).spec.ports[0].nodePort}`;
      const [ingress, console] = [await urlOf('ingress'), await urlOf('console')];
      // A node's port refuses connections until a moment after its pod is ready.
      const answers = (url: string) =>
        fetch(`${url}/ready`).then(
          ({ ok }) => ok,
          () => false,
        );
      for (const url of [ingress, console]) await sleepUntil(() => answers(url), `${url} to answer`);
      const key = atob((await get('secret', 'rouse-credentials')).data['api-key']);
      return { ...apiAt({ ingress: () => ingress, console: () => console }, key), ingress, key };
    },

    remove: () =>
      kubectl('delete', 'namespace', namespace, jobsNamespace, '--ignore-not-found', '--wait=false'),
  };
}

export type Release = ReturnType<typeof createRelease>;
