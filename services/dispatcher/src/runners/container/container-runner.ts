import { randomBytes } from 'node:crypto';
import { messageOf } from '@rouse/core';
import { createDeadMansSwitch } from '../local/dead-mans-switch.ts';
import { type LocalHost, withLocalRun } from '../local/local-run.ts';
import { findOrphans } from '../orphans.ts';
import type { Runner } from '../runner.ts';
import { type Engine, findEngine } from './engine.ts';
import { runContainer } from './run-container.ts';

interface ContainerRunnerOptions {
  host: LocalHost;
  /** Tells this installation's containers from another's. */
  scope: string;
  /** Files and folders that no container may see. */
  privatePaths: string[];
}

/** Runs a worker's image through the local docker or podman. */
export function createContainerRunner({ host, scope, privatePaths }: ContainerRunnerOptions): Runner {
  const ownName = new RegExp(`^rouse-${scope}_(.+)_(\\d+)_[^_]+$`);
  let engine: Engine | undefined;

  return {
    outlivesDispatcher: false,

    async run(run) {
      const { image } = run.worker.container;
      if (image === undefined) throw new Error(`${run.worker.name} names no image`);
      engine ??= await findEngine(host.env);
      if (engine === undefined) {
        const reason = `The image ${image} needs docker or podman, and neither is installed and running here`;
        return { kind: 'failed', reason };
      }

      const name = `rouse-${scope}_${run.taskId}_${run.attempt}_${randomBytes(3).toString('hex')}`;
      const container = { engine, name, image, hostEnv: host.env, privatePaths };
      const guard = createDeadMansSwitch([engine.name, ...removal(engine)], host.env);
      guard.arm(name);
      try {
        return await withLocalRun(run, host, (local) => runContainer(container, run, local));
      } catch (error) {
        return { kind: 'lost', reason: `${engine.name} failed: ${messageOf(error)}` };
      } finally {
        // It may never have been made. One that resists is left to `collect`.
        await engine.call([...removal(engine), name]).catch(() => {});
        guard.disarm();
      }
    },

    // Only once a container has run: an installation that uses none never calls an engine.
    async collect(stillRunning) {
      if (engine === undefined) return;
      const names = await engine.call([
        'ps',
        '--all',
        `--filter=name=rouse-${scope}_`,
        '--format={{.Names}}',
      ]);
      const found = names.split('\n').flatMap((name) => {
        const [, taskId, attempt] = ownName.exec(name) ?? [];
        return taskId === undefined ? [] : [{ name, taskId, attempt: Number(attempt) }];
      });
      for (const { name } of await findOrphans(found, stillRunning)) {
        await engine.call([...removal(engine), name]);
      }
    },
  };
}

/** Docker kills at once; podman has to be told to. */
function removal({ name }: Engine): string[] {
  return ['rm', '--force', '--volumes', ...(name === 'podman' ? ['--time=0'] : [])];
}
