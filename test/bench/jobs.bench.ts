import { setTimeout as sleep } from 'node:timers/promises';
import { BatchV1Api, KubeConfig, type V1Job, Watch } from '@kubernetes/client-node';
import { expect, onTestFinished, test } from 'vitest';
import { runnerNamespace } from '../cluster/runner-namespace.ts';
import { cluster } from '../cluster/settings.ts';
import { inTurns, median, report } from './report.ts';
import { deliver, startServices, workerFile } from './rig.ts';

const SAMPLES = 15;

test.runIf(cluster.available)('idle, from sending a webhook until its Job exists', async () => {
  const { namespace, create, remove } = runnerNamespace();
  await create();
  onTestFinished(remove);
  const config = new KubeConfig();
  config.loadFromDefault();
  const batch = config.makeApiClient(BatchV1Api);
  // No node takes these pods, so that starting them does not compete for the cores.
  const worker = {
    command: ['true'],
    max_concurrent: 1000,
    kubernetes: { nodeSelector: { pool: 'absent' } },
  };
  const env = {
    ROUSE_RUNNER: 'kubernetes',
    ROUSE_JOB_NAMESPACE: namespace,
    KUBECONFIG: process.env.KUBECONFIG,
  };
  const rouse = await startServices(['ingress', 'matcher', 'dispatcher'], workerFile(worker), env);

  let onAdded = (_job: V1Job) => {};
  let latest: V1Job = {};
  const path = `/apis/batch/v1/namespaces/${namespace}/jobs`;
  const watch = await new Watch(config).watch(
    path,
    {},
    (phase, job) => phase === 'ADDED' && onAdded(job),
    () => {},
  );
  onTestFinished(() => watch.abort());

  async function timeUntilJob(cause: () => Promise<unknown>) {
    const times: number[] = [];
    while (times.length < SAMPLES) {
      const added = new Promise<V1Job>((resolve) => (onAdded = resolve));
      const startedAt = performance.now();
      [latest] = await Promise.all([added.finally(() => times.push(performance.now() - startedAt)), cause()]);
      await sleep(400);
    }
    return median(times);
  }

  function createAlike() {
    const template = {
      spec: latest.spec?.template.spec,
      metadata: { annotations: latest.spec?.template.metadata?.annotations },
    };
    return batch.createNamespacedJob({
      namespace,
      body: { metadata: { generateName: 'direct-' }, spec: { template } },
    });
  }

  const times = await inTurns({
    rouse: () => timeUntilJob(() => deliver(rouse.urlOf('ingress'))),
    direct: () => timeUntilJob(createAlike),
  });

  report('creating the same Job directly', times.direct, 'ms');
  report('through Rouse', times.rouse, 'ms');
  report('the difference', [median(times.rouse) - median(times.direct)], 'ms  goal ≤ 50');
  expect(await rouse.sql('select from attempts')).toHaveLength(3 * SAMPLES);
});
