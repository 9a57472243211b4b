import type { Action, CommentTarget, Result } from '@rouse/core';
import type { AttemptEnd, LoadedTask, PlannedAction } from '@rouse/store';
import { stickyKeyOf } from './sticky-key.ts';

interface Circumstances {
  /** Whether the destination is a chat, where plain output is the reply. */
  repliesWithOutput: boolean;
  /** A `pending` status was set, which must not be the last word. */
  owesFinalStatus: boolean;
}

/** The actions that a task's end asks for, in the order of performing. Policy is the responder's to apply. */
export function planWriteBack(
  task: LoadedTask,
  end: AttemptEnd,
  circumstances: Circumstances,
): PlannedAction[] {
  const { worker, destination } = task;
  const result = end.state === 'completed' ? (end.result ?? {}) : {};
  const repliesWithOutput = worker.replyWithOutput ?? circumstances.repliesWithOutput;
  const status = circumstances.owesFinalStatus ? finalStatus(end, result) : result.status;
  const { add = [], remove = [] } = result.labels ?? {};

  const actions: (Action | undefined)[] = [
    commentOf(result, repliesWithOutput),
    status && { kind: 'status', description: '', ...status, context: worker.statusContext },
    add.length > 0 ? { kind: 'add_labels', labels: add } : undefined,
    remove.length > 0 ? { kind: 'remove_labels', labels: remove } : undefined,
    result.commit && { kind: 'commit', message: '', ...result.commit },
  ];
  return actions
    .filter((action) => action !== undefined)
    .map((action) => ({
      taskId: task.id,
      platform: destination.platform,
      action,
      closing: action.kind === 'status' && circumstances.owesFinalStatus,
      stickyKey: stickyKeyOf(action, task),
    }));
}

function commentOf({ comment, output }: Result, repliesWithOutput: boolean): Action | undefined {
  if (comment?.body.trim()) return { kind: 'comment', body: comment.body, target: targetOf(comment.target) };
  return repliesWithOutput && output?.trim() ? { kind: 'comment', body: output } : undefined;
}

function targetOf(written: string | undefined): CommentTarget | undefined {
  const [kind, number] = written?.split(':') ?? [];
  return kind === 'pr' || kind === 'issue' ? { kind, number: Number(number) } : undefined;
}

// A task's error can quote its log, which is not for a public status.
function finalStatus({ state, error }: AttemptEnd, { status }: Result): Result['status'] {
  if (status && status.state !== 'pending') return status;
  if (state !== 'completed') return { state: 'error', description: `The task did not finish (${state}).` };
  // The part that was left out may have been a failing status.
  if (error) return { state: 'error', description: 'The task finished, but part of its result is missing.' };
  return { state: 'success', description: 'Finished.' };
}
