import type { Result } from '@rouse/actions';
import { type ChangeSummary, createBatcher, messageOf } from '@rouse/core';
import { type Configuration, persist, type ServiceContext } from '@rouse/runtime';
import {
  type AttemptEnd,
  type Db,
  endAttempts,
  failsEveryTime,
  insertEvents,
  insertedIds,
  inTransaction,
  isDataError,
  type Lease,
  type LoadedTask,
  lockLeased,
  planActions,
  settleEvents,
  withdrawClosingActions,
} from '@rouse/store';
import { completionEvent, isFollowed } from './completion-event.ts';
import { createEndingMetrics } from './metrics.ts';
import { planWriteBack } from './plan-write-back.ts';

const BATCH_CHARACTERS = 4_000_000;
const ROW_CHARACTERS = 20_000;

export interface Ending {
  task: LoadedTask;
  lease: Lease;
  end: AttemptEnd;
  change?: ChangeSummary;
}

/** Commits an attempt's end, however long Postgres is down. Resolves to false if its lease was lost. */
export function createEndingCommitter(
  context: Pick<ServiceContext, 'db' | 'queues' | 'config' | 'log' | 'metrics'>,
  exiting: AbortSignal,
): (ending: Ending) => Promise<boolean> {
  const { db, queues, config, log } = context;
  const count = createEndingMetrics(context.metrics);

  async function write(endings: Ending[]): Promise<boolean[]> {
    const committed = await inTransaction(db, (tx) => applyEndings(tx, config.current(), endings));
    queues.send('respond', committed.writeBackTaskIds);
    queues.send('match', committed.completionIds);
    for (const { task, end } of committed.endings) {
      count(task, end);
      const { state, reason, exitCode, usage } = end;
      log.info(
        { task: task.id, worker: task.workerName, attempt: task.attempts, state, reason, exitCode, ...usage },
        'attempt ended',
      );
    }
    const ended = new Set(committed.endings.map(({ lease }) => lease));
    return endings.map(({ lease }) => ended.has(lease));
  }

  const commit = createBatcher(write, {
    maxWeight: BATCH_CHARACTERS,
    weigh: ({ end }) => ROW_CHARACTERS + lengthOf(end.result),
    mayBeOneItem: failsEveryTime,
  });
  const commitDurably = (ending: Ending) =>
    persist(() => commit(ending), { what: "an attempt's end", log, giveUp: exiting });

  return async (ending) => {
    try {
      return await commitDurably(ending);
    } catch (error) {
      if (!failsEveryTime(error)) throw error;
      log.error({ task: ending.task.id, error }, "could not store an attempt's end, so its task fails");
      return commitDurably({ ...ending, end: failedEnd(ending.end, error) });
    }
  };
}

/** `metadata` is left out: it can be nested too deeply to encode. */
function lengthOf({ metadata: _metadata, ...fields }: Result = {}): number {
  return JSON.stringify(fields).length;
}

/** Running the task again would only pay for the same failure. Its result is kept, unless that is the cause. */
function failedEnd({ taskId, result, usage }: AttemptEnd, error: unknown): AttemptEnd {
  if (isDataError(error)) {
    const reason = `Its result could not be stored: ${messageOf(error)}`;
    return { taskId, state: 'failed', reason, error: reason };
  }
  const reason = `Its result is kept, but a bug in Rouse stopped its write-back: ${messageOf(error)}`;
  return { taskId, state: 'failed', reason, error: reason, result, usage };
}

/** A task's end, its completion event and its write-back plan commit together. */
async function applyEndings(
  tx: Db,
  { project, rules, providers }: Configuration,
  offered: Ending[],
): Promise<{ endings: Ending[]; writeBackTaskIds: string[]; completionIds: string[] }> {
  const endings = await stillLeased(tx, offered);
  await endAttempts(
    tx,
    endings.map(({ end }) => end),
  );

  const final = endings.filter(({ end }) => end.state !== 'pending');
  const announcing = final.filter(({ task }) => task.worker.pendingStatus).map(({ task }) => task.id);
  const announced = await withdrawClosingActions(tx, announcing);
  const actions = final.flatMap(({ task, end, change }) =>
    planWriteBack(task, end, {
      repliesWithOutput: providers.get(task.places.reply.platform)?.repliesWithOutput ?? false,
      owesFinalStatus: announced.has(task.id),
      change,
    }),
  );
  await planActions(tx, actions);

  const followed = final.filter(({ task }) => isFollowed(task.workerName, rules));
  const completions = followed.flatMap(({ task, end }) => completionEvent(task, end, project.rules) ?? []);
  const completionIds = insertedIds(await insertEvents(tx, completions));

  await settleEvents(
    tx,
    final.map(({ task }) => task.eventId),
  );
  return { endings, writeBackTaskIds: [...new Set(actions.map(({ taskId }) => taskId))], completionIds };
}

/** A task that was cancelled meanwhile ends as cancelled, whatever its program did. What it spent still counts. */
async function stillLeased(tx: Db, offered: Ending[]): Promise<Ending[]> {
  const leases = offered.map(({ lease }) => lease);
  const locked = new Map((await lockLeased(tx, leases)).map((row) => [row.taskId, row]));
  return offered.flatMap((ending) => {
    const { taskId, token } = ending.lease;
    const row = locked.get(taskId);
    if (row?.token !== token) return [];
    if (row.cancelReason === null) return ending;
    return {
      ...ending,
      end: { taskId, state: 'cancelled', reason: row.cancelReason, usage: ending.end.usage },
    };
  });
}
