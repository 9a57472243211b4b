import { createHash } from 'node:crypto';
import { actionsFor, applyPolicy, isHeldBy, type Result } from '@rouse/actions';
import type { ChangeSummary, Destination } from '@rouse/core';
import type { AttemptEnd, LoadedTask, PlannedAction } from '@rouse/store';

type Task = Pick<LoadedTask, 'id' | 'worker' | 'places'>;

interface WriteBackOptions {
  /** Whether the destination is a chat, where plain output is the reply. */
  repliesWithOutput: boolean;
  /** A `pending` status was set, so a final one must follow. */
  owesFinalStatus: boolean;
  change?: ChangeSummary;
}

/** The actions that a task's end asks for, in the order of performing. The responder applies policy to them. */
export function planWriteBack(task: Task, end: AttemptEnd, options: WriteBackOptions): PlannedAction[] {
  const { repliesWithOutput, owesFinalStatus, change } = options;
  const result = end.state === 'completed' ? (end.result ?? {}) : {};
  const status = owesFinalStatus ? finalStatus(end, result) : result.status;
  const replyOutput = (task.worker.replyWithOutput ?? repliesWithOutput) ? result.output : undefined;
  const plan = planResult(task, { ...result, status }, { replyOutput, change }).map((planned) => ({
    ...planned,
    closing: owesFinalStatus && planned.action.kind === 'status',
  }));
  return end.state === 'completed' ? plan : plan.map((planned) => exemptFromHold(task, planned));
}

/** For a status that only says that the task runs, or did not finish. It has nothing of the worker's to approve. */
export function exemptFromHold({ worker: { policy }, places }: Task, planned: PlannedAction): PlannedAction {
  if (!isHeldBy(policy, planned.action.kind)) return planned;
  const { action } = applyPolicy(planned.action, policy, places.reply);
  return action ? { ...planned, action, approved: true } : planned;
}

export function planResult(
  { id, worker, places }: Task,
  result: Result,
  ofRun: { replyOutput?: string; change?: ChangeSummary } = {},
): PlannedAction[] {
  const context = { ...ofRun, places, workerName: worker.name, statusContext: worker.statusContext };
  return actionsFor(result, worker.policy, context).map(({ action, destination, replaces }) => ({
    taskId: id,
    platform: destination.platform,
    action,
    stickyKey: replaces && stickyKeyOf(destination, replaces),
  }));
}

/** Sticky comments on the platforms carry these keys, so the way to make one must never change. */
function stickyKeyOf({ platform, subject }: Destination, replaces: string[]): string {
  const parts = JSON.stringify([platform, subject, ...replaces]);
  return createHash('sha256').update(parts).digest('hex').slice(0, 32);
}

// A task's error can quote its log, which is not for a public status.
function finalStatus({ state, error }: AttemptEnd, { status }: Result): Result['status'] {
  if (status && status.state !== 'pending') return status;
  if (state !== 'completed') return { state: 'error', description: `The task did not finish (${state}).` };
  // The part that was left out may have been a failing status.
  if (error) return { state: 'error', description: 'The task finished, but part of its result is missing.' };
  return { state: 'success', description: 'Finished.' };
}
