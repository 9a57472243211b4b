import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import type { Rouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { storeEndedEvents, storeWaitingTasks } from './history.ts';
import { inTurns, median, report, reportRatio } from './report.ts';
import {
  deliver,
  deliverMany,
  PIPELINE,
  startNoOpWorker,
  startRelay,
  startServices,
  workerFile,
} from './rig.ts';

const BURST = 4000;

type NoOpWorker = Awaited<ReturnType<typeof startNoOpWorker>>;

/** Tasks a second, from the first delivery until the last task has ended. */
async function throughput(url: string, worker: NoOpWorker, rouse?: Rouse) {
  const startedAt = performance.now();
  await Promise.all([worker.afterCalls(BURST), deliverMany(url, BURST)]);
  if (rouse)
    await sleepUntil(
      async () => (await rouse.sql(`select from tasks where state = 'dispatched' limit 1`)).length === 0,
    );
  return BURST / ((performance.now() - startedAt) / 1000);
}

/** The median time from sending a webhook to its worker's being called, with nothing else going on. */
async function latency(url: string, worker: NoOpWorker) {
  const times: number[] = [];
  for (let sent = 0; sent < 100; sent++) {
    const startedAt = performance.now();
    const called = worker.afterCalls(1).then(() => times.push(performance.now() - startedAt));
    await Promise.all([called, deliver(url), sleep(50)]);
  }
  return median(times);
}

async function startPipeline(
  worker: NoOpWorker,
  otherRules: object[] = [],
  prepare?: (rouse: Rouse) => Promise<void>,
) {
  const files = {
    ...workerFile({ endpoint: worker.url }, otherRules),
    'workers/jam.yml': { name: 'jam', endpoint: worker.url },
  };
  const rouse = await startServices(PIPELINE, files);
  await prepare?.(rouse);
  const run = () => throughput(rouse.urlOf('ingress'), worker, rouse);
  await run();
  return { rouse, run };
}

test('the whole pipeline, to an endpoint that does nothing', async () => {
  const worker = await startNoOpWorker();
  const relay = await startRelay(worker.url);
  const { rouse, run } = await startPipeline(worker);
  await throughput(relay, worker);

  const rates = await inTurns({ relay: () => throughput(relay, worker), rouse: run });
  const times = await inTurns({
    relay: () => latency(relay, worker),
    rouse: () => latency(rouse.urlOf('ingress'), worker),
  });

  report('a three-hop BullMQ relay', rates.relay, '/s');
  report('Rouse, completed tasks', rates.rouse, '/s');
  reportRatio('against the relay', rates.rouse, rates.relay, '≥ 0.35');
  report('the relay, idle: webhook sent to worker called', times.relay, 'ms');
  report('Rouse, idle', times.rouse, 'ms');
  reportRatio('against the relay', times.rouse, times.relay, '≤ 4');
  expect(await rouse.sql(`select from events where state <> 'completed'`)).toEqual([]);
});

/** Rules that do not match: spread over so many event types, the delivered one among them. */
function missingRules(count: number, types: number) {
  return Array.from({ length: count }, (_, n) => ({
    source: 'github',
    on: [n % types === 0 ? 'pull_request.opened' : `other.kind_${n % types}`],
    filter: { subject: `acme/repository-${n}` },
    prompt: `Rule ${n}: {{.title}}`,
  }));
}

test.for([
  ['1,000 rules over 50 event types', missingRules(999, 50), undefined],
  ['1,000 rules, all for the delivered type', missingRules(999, 1), undefined],
  ['1,000,000 stored events', missingRules(9, 1), (rouse: Rouse) => storeEndedEvents(rouse, 1_000_000)],
  ['100,000 waiting tasks', missingRules(9, 1), (rouse: Rouse) => storeWaitingTasks(rouse, 100_000)],
] as const)('with %s', async ([what, rules, prepare]) => {
  const worker = await startNoOpWorker();
  const laden = await startPipeline(worker, rules, prepare);
  const light = await startPipeline(worker, missingRules(9, 1));

  const rates = await inTurns({ light: light.run, laden: laden.run });

  report('10 rules and no history', rates.light, '/s');
  report(what, rates.laden, '/s');
  reportRatio('against that', rates.laden, rates.light, '≥ 0.8');
  expect(
    await laden.rouse.sql(`select from tasks where worker_name = 'bench' and state <> 'completed'`),
  ).toEqual([]);
});

test('the console, with 1,000,000 events', async () => {
  const rouse = await startServices(['console'], workerFile({ command: ['true'] }));
  await storeEndedEvents(rouse, 1_000_000);
  const paths = [
    '/events',
    '/events?state=failed',
    '/events?source=gitlab',
    '/events?worker=idle',
    '/events?search=change',
    '/events?search=nowhere',
    '/tasks',
    '/overview',
    '/workers',
  ];

  for (const path of paths) {
    const { times } = await inTurns({
      async times() {
        const startedAt = performance.now();
        await rouse.get(path);
        return performance.now() - startedAt;
      },
    });
    report(`GET ${path}`, times, 'ms');
  }
});
