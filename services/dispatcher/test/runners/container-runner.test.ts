import { once } from 'node:events';
import { chmodSync, readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { delimiter, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { images } from '../../../../test/support/images.ts';
import { available } from '../../../../test/support/needs.ts';
import { createRecordingLog } from '../../../../test/support/recording-log.ts';
import { tempDir } from '../../../../test/support/temp-dir.ts';
import { findEngine } from '../../src/runners/container/engine.ts';
import { createRunners } from '../../src/runners/index.ts';
import { describeCheckout, describeCheckoutInImage } from './checkout-conformance.ts';
import { describeImageRunner, describeProgramRunner, describeRunner } from './conformance.ts';
import { aRun, eventually, foldersOf, type Harness, inImage, runToEnd, shell, startRun } from './harness.ts';
import { killDispatcherDuring } from './kill-dispatcher.ts';

const engine = await findEngine(process.env);
const runsImage = async (image: string) =>
  (await engine?.call(['run', '--rm', '--pull=never', image, 'true']).catch(() => undefined)) !== undefined;
const runsImages = (await runsImage(images.busybox)) && (await runsImage(images.node));

// The comma tests quoting, since it separates fields in the engines' mount syntax.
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

/** An environment in which the program `name` is this script. The script itself has the usual PATH. */
function envWithScript(name: string, script: string) {
  const folder = tempDir({ [name]: `#!/bin/sh\nPATH=\${PATH#*${delimiter}}\n${script}\n` });
  chmodSync(join(folder, name), 0o755);
  return { ...env, PATH: folder + delimiter + process.env.PATH };
}

const canRun = available(`docker or podman that can run ${images.busybox} and ${images.node}`, runsImages);

describe.runIf(canRun).concurrent('the container runner', { timeout: 240_000 }, () => {
  describeRunner(harness);
  describeProgramRunner(harness);
  describeImageRunner(harness, images.node);
  describeCheckout(harness);
  describeCheckoutInImage(harness, images.node);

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

  it('rejects with a bug, instead of blaming the image or the engine', async () => {
    const started = harness.start(shell('true'), { env: JSON.parse('{"NOT_A_STRING": null}') });
    await expect(started.outcome).rejects.toThrow(TypeError);
    expect(await harness.leftovers(started.run.taskId)).toEqual([]);
  });

  it('refuses a variable with NUL without quoting it', async () => {
    const { outcome } = await runToEnd(harness, shell('true'), { env: { TOKEN: 'top-secret\n\0' } });
    expect(outcome).toEqual({ kind: 'failed', reason: expect.stringContaining('NUL') });
    expect(JSON.stringify(outcome)).not.toContain('top-secret');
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

describe.runIf(canRun && engine?.name === 'podman')('podman', { timeout: 240_000 }, () => {
  it('loses no output when its monitor gets no CPU as the program runs', async () => {
    const freezesMonitor = `
      if [ "$1" = start ]; then
        for container; do :; done
        podman init "$container"
        monitor=$(podman inspect --format='{{.State.ConmonPid}}' "$container")
        kill -s STOP "$monitor"
        (sleep 3; kill -s CONT "$monitor") &
      fi
      exec podman "$@"`;
    const starved = createRunners({
      env: envWithScript('podman', freezesMonitor),
      log: createRecordingLog(),
      dataDir,
    });

    const started = startRun(
      starved,
      shell('echo log >&2; echo result'),
      inImage(images.busybox, { workspace }),
    );

    // The first line is what `podman init` prints.
    expect(await started.outcome).toEqual({
      kind: 'exited',
      exitCode: 0,
      stdout: expect.stringMatching(/\nresult\n$/),
    });
    expect(started.log()).toBe('log\n');
  });

  it('is recognised when it is installed as docker', async () => {
    expect(await findEngine(envWithScript('docker', 'exec podman "$@"'))).toMatchObject({ name: 'podman' });
  });
});
