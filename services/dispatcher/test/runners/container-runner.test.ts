import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { images } from '../../../../test/support/images.ts';
import { available } from '../../../../test/support/needs.ts';
import { createRecordingLog } from '../../../../test/support/recording-log.ts';
import { tempDir } from '../../../../test/support/temp-dir.ts';
import { findEngine } from '../../src/runners/container/engine.ts';
import { createRunners } from '../../src/runners/index.ts';
import { describeCheckout } from './checkout-conformance.ts';
import { describeImageRunner, describeProgramRunner, describeRunner } from './conformance.ts';
import { killDispatcherDuring } from './doomed-dispatcher.ts';
import { aRun, eventually, foldersOf, type Harness, inImage, runToEnd, shell, startRun } from './harness.ts';

const engine = await findEngine(process.env);
const hasImages = Boolean(
  await engine?.call(['image', 'inspect', images.busybox, images.node]).catch(() => ''),
);

// The comma is a trap for the engines' mount syntax.
const workspace = join(
  tempDir({ 'my, project/secrets.yml': 'hidden', 'my, project/.rouse/api-key': 'hidden' }),
  'my, project',
);
const dataDir = join(workspace, '.rouse');
chmodSync(workspace, 0o777);

const env = { ...process.env, ROUSE_RUNNER: 'local', DISPATCHER_SECRET: 'hidden' };
const runners = createRunners({ env, log: createRecordingLog(), dataDir });
const harness: Harness = {
  start: (program, options) => startRun(runners, program, inImage(images.busybox, { workspace, ...options })),
  leftovers: async (taskId) => [...foldersOf(taskId), ...(await containersOf(taskId))],
};

async function containersOf(taskId: string): Promise<string[]> {
  const names = await engine?.call(['ps', '--all', `--filter=name=${taskId}`, '--format={{.Names}}']);
  return names ? names.split('\n') : [];
}

const canRun = available(`docker or podman with ${images.busybox} and ${images.node}`, hasImages);

describe.runIf(canRun).concurrent('the container runner', { timeout: 240_000 }, () => {
  describeRunner(harness);
  describeProgramRunner(harness);
  describeImageRunner(harness, images.node);
  describeCheckout(harness);

  it('works in the workspace, but cannot see the secrets or the data folder in it', async () => {
    const { stdout } = await runToEnd(
      harness,
      shell('pwd; echo written >out; cat secrets.yml .rouse/api-key'),
    );
    expect(stdout).toBe(`${workspace}\n`);
    expect(readFileSync(join(workspace, 'out'), 'utf8')).toBe('written\n');
  });

  it('says that an image cannot be pulled', async () => {
    const registry = createServer((_, response) => response.writeHead(404).end());
    await once(registry.listen(0, '127.0.0.1'), 'listening');
    const image = `127.0.0.1:${(registry.address() as AddressInfo).port}/absent:1`;
    const { outcome } = await runToEnd(harness, shell('true'), inImage(image)).finally(() =>
      registry.close(),
    );
    expect(outcome).toEqual({
      kind: 'failed',
      reason: expect.stringContaining(`${image} could not be pulled`),
    });
  });

  it('removes the container when the dispatcher is killed', async () => {
    const ownData = join(workspace, 'killed');
    const run = aRun(
      shell("trap '' TERM; echo ready >&2; sleep 600"),
      inImage(images.busybox, { workspace }),
    );
    expect(await killDispatcherDuring(run, ownData)).toBe('ready\n');
    await eventually(async () => (await containersOf(run.taskId)).length === 0);
    await createRunners({ env, log: createRecordingLog(), dataDir: ownData }).collect(async () => []);
    expect(foldersOf(run.taskId)).toEqual([]);
  });

  it('collects the container of an attempt that is over, and no other', async () => {
    const over = harness.start(shell('echo ready >&2; sleep 600'));
    const running = harness.start(shell('echo ready >&2; sleep 600'));
    await Promise.all([over.untilLogged('ready'), running.untilLogged('ready')]);
    await runners.collect(async (found) => found.filter(({ taskId }) => taskId !== over.run.taskId));
    expect(await containersOf(over.run.taskId)).toEqual([]);
    expect(await containersOf(running.run.taskId)).toHaveLength(1);
    running.cancel();
    await Promise.all([over.outcome, running.outcome]);
  });
});
