import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { cpuSecondsOf, memoryOf } from '../support/process-stats.ts';
import { SERVICES, startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';
import { report } from './report.ts';
import { deliverMany, startNoOpWorker, startServices, workerFile } from './rig.ts';

const LOAD_MINUTES = Number(process.env.BENCH_MINUTES ?? 10);
const SETTLE_MS = 45_000;
const WATCH_SECONDS = 30;

/** For each process, with its children, the share of one core once start-up is well over. */
async function idlePercents(...pids: (number | undefined)[]) {
  const spent = () => pids.map(cpuSecondsOf);
  await sleep(SETTLE_MS);
  const before = spent();
  await sleep(WATCH_SECONDS * 1000);
  return spent().map((seconds, index) => (100 * (seconds - before[index])) / WATCH_SECONDS);
}

test('memory, idle and under full load', { timeout: (LOAD_MINUTES + 5) * 60_000 }, async () => {
  const worker = await startNoOpWorker();
  const rouse = await startServices([...SERVICES], workerFile({ endpoint: worker.url }));
  const sample = () => rouse.processes.map(({ child }) => memoryOf(child.pid).now);
  await sleep(SETTLE_MS);
  const idle = sample();

  const samples: number[][] = [];
  for (const end = Date.now() + LOAD_MINUTES * 60_000; Date.now() < end; samples.push(sample())) {
    await Promise.all([worker.afterCalls(3000), deliverMany(rouse.urlOf('ingress'), 3000)]);
  }

  const fifth = Math.ceil(samples.length / 5);
  for (const [index, { name, child }] of rouse.processes.entries()) {
    const most = (some: number[][]) => Math.max(...some.map((megabytes) => megabytes[index]));
    const course = `${most(samples.slice(fifth, 2 * fifth))} in the second fifth, ${most(samples.slice(-fifth))} in the last`;
    report(`${name}, idle`, [idle[index]], 'MB  goal ≤ 150');
    report(`${name}, peak under load`, [memoryOf(child.pid).peak], `MB  goal ≤ 300; ${course}`);
  }
  expect(rouse.processes).toHaveLength(SERVICES.length);
});

test('an idle serve, on its embedded Postgres', async () => {
  const rouse = await startRouse(workerFile({ command: ['true'] }), { embedded: true });
  const { pid } = rouse.processes[0].child;
  const postmaster = Number.parseInt(
    readFileSync(join(rouse.dir, '.rouse/postgres/postmaster.pid'), 'utf8'),
    10,
  );

  const [both, postgres] = await idlePercents(pid, postmaster);

  report('serve', [both - postgres], '% of a core  goal < 2');
  report('its Postgres', [postgres], '% of a core');
  report('serve, with all six services', [memoryOf(pid).now], 'MB');
});

test.for(['src/**/*.ts', '**/*'])(
  'watching %s in 50,000 files, beside 50,000 in node_modules',
  async (watch) => {
    const workspace = tempDir();
    for (let n = 0; n < 100_000; n++) {
      const top =
        n < 50_000 ? ['src', 'docs', 'assets', 'test', 'vendor'][Math.floor(n / 10_000)] : 'node_modules';
      const folder = join(workspace, top, `${Math.floor(n / 1000)}`, `${Math.floor(n / 25)}`);
      if (n % 25 === 0) mkdirSync(folder, { recursive: true });
      writeFileSync(join(folder, `${n}.ts`), '');
    }
    const files = {
      ...workerFile({ command: ['true'] }),
      'cue.yaml': { subscriptions: [{ name: 's', event: 'file.changed', watch, prompt: 'p' }] },
    };
    const rouse = await startServices([], files, { ROUSE_WORKSPACE: workspace });

    const startedAt = performance.now();
    const { child, output } = await rouse.spawn('trigger');
    await sleepUntil(() => output().includes('watching files'), { timeoutMs: 300_000 });

    report('until it is watching', [(performance.now() - startedAt) / 1000], 's');
    report('idle', await idlePercents(child.pid), '% of a core');
    report('memory', [memoryOf(child.pid).now], 'MB');
    writeFileSync(join(workspace, 'src', readdirSync(join(workspace, 'src'))[0], 'new.ts'), '');
    await sleepUntil(() => output().includes('"fired"'), 'a change to be seen');
  },
);
