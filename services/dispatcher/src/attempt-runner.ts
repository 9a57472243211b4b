import { persist, type ServiceContext } from '@rouse/runtime';
import { findChange, type LoadedTask, putBackTask, releaseLease } from '@rouse/store';
import { createEndingCommitter } from './commit-endings.ts';
import { endingOf, logAndClassify, type Report } from './ending.ts';
import { executeTask } from './execute-task.ts';
import { reportUnusedEdits } from './keep-change.ts';
import type { LeasedRun } from './leased-run.ts';
import { announcePending } from './pending-status.ts';
import type { Runners } from './runners/index.ts';
import type { Runner } from './runners/runner.ts';

/** Takes one attempt at a task from its admission to the commit of its end. */
export function createAttemptRunner(
  context: Pick<ServiceContext, 'db' | 'queues' | 'config' | 'log' | 'metrics'>,
  runners: Runners,
  exiting: AbortSignal,
): (task: LoadedTask, leased: LeasedRun) => Promise<void> {
  const { db, config, log } = context;
  const commitEnding = createEndingCommitter(context, exiting);

  async function attempt(task: LoadedTask, leased: LeasedRun): Promise<Report & { runner?: Runner }> {
    let runner: Runner | undefined;
    try {
      runner = await runners.runnerFor(task.worker);
      leased.adoptable = runner.outlivesDispatcher;
      if (task.cancelReason !== null) leased.cancel();
      if (task.worker.pendingStatus && !leased.adopted) {
        await persist(() => announcePending(context, task, leased.lease), {
          what: 'a pending status',
          log,
          giveUp: exiting,
        });
      }
      return { ...(await executeTask({ ...context, exiting }, runner, task, leased)), runner };
    } catch (error) {
      return { outcome: logAndClassify(log, task.id, error), runner };
    }
  }

  /** Returns whether the attempt is over, as opposed to going on under another dispatcher. */
  async function record(task: LoadedTask, leased: LeasedRun, report: Report): Promise<boolean> {
    const { outcome } = report;
    const { lease } = leased;
    if (outcome.kind === 'stopped' && leased.isHandedOver()) {
      await releaseLease(db, lease);
      return false;
    }
    if (outcome.kind === 'wait') {
      const reason = config.current().mask(outcome.reason);
      log.info({ task: task.id, worker: task.workerName, reason }, 'worker is busy');
      const putBack = () => putBackTask(db, lease, reason, outcome.retryAfterMs);
      if (await persist(putBack, { what: 'a task to put back', log, giveUp: exiting })) return false;
    }
    const readChange = () => findChange(db, { taskId: task.id, attempt: task.attempts });
    const change = task.worker.checkout
      ? await persist(readChange, { what: "a run's change", log, giveUp: exiting })
      : undefined;
    const end = reportUnusedEdits(task, endingOf(task, report, config.current().mask), change);
    return commitEnding({ task, lease, end, change });
  }

  return async (task, leased) => {
    const { runner, ...report } = await attempt(task, leased);
    // If this fails, a later sweep removes what is left.
    const release = () =>
      runner?.release?.({ taskId: task.id, attempt: task.attempts }).catch((error) => {
        log.warn({ task: task.id, error }, 'could not remove what a run left');
      });
    // The cancellation may never have reached the runner, and the run must not go on once its slot is free.
    if (leased.adopted && leased.interruption === 'cancelled') await release();
    if (await record(task, leased, report)) void release();
  };
}
