import { randomBytes } from 'node:crypto';
import { messageOf } from '@rouse/core';
import { unreadChange } from '@rouse/git';
import { mayHaveEdited } from '../changes.ts';
import { rethrowCodingError } from '../coding-errors.ts';
import { createCleanupGuard } from '../local/cleanup-guard.ts';
import { type LocalHost, withLocalRun } from '../local/local-run.ts';
import { findOrphans } from '../orphans.ts';
import type { Outcome, Runner } from '../runner.ts';
import { type Engine, findEngine } from './engine.ts';
import { runContainer } from './run-container.ts';

interface ContainerRunnerOptions {
  host: LocalHost;
  /** Tells this installation's containers from those of others. */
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
      const guard = createCleanupGuard([engine.name, ...removeArgs(engine)], host.env);
      guard.arm(name);
      try {
        return await withLocalRun(run, host, async (local) => {
          const outcome = await runContainer(container, run, local);
          return run.checkout ? ensureStopped(container, outcome) : outcome;
        });
      } catch (error) {
        rethrowCodingError(error);
        return { kind: 'lost', reason: `${engine.name} failed: ${messageOf(error)}` };
      } finally {
        // The container may not exist. If it does and this fails, `collect` removes it later.
        await engine.call([...removeArgs(engine), name]).catch(() => {});
        guard.disarm();
      }
    },

    // Does nothing until a container has run, so an installation without containers never calls an engine.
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
        await engine.call([...removeArgs(engine), name]);
      }
    },
  };
}

/** While its checkout is read, a running container could swap a folder for a link to this machine's files. */
async function ensureStopped(
  { engine, name }: { engine: Engine; name: string },
  outcome: Outcome,
): Promise<Outcome> {
  if (outcome.kind === 'exited' || !mayHaveEdited(outcome)) return outcome;
  try {
    const found = await engine.call(['ps', '--all', '--quiet', `--filter=name=${name}`]);
    if (found !== '') await engine.call([...removeArgs(engine), name]);
    return outcome;
  } catch (error) {
    return { ...outcome, change: unreadChange(`its container could not be stopped: ${messageOf(error)}`) };
  }
}

/** Docker kills the container at once. Podman needs `--time=0` for that. */
function removeArgs({ name }: Engine): string[] {
  return ['rm', '--force', '--volumes', ...(name === 'podman' ? ['--time=0'] : [])];
}
