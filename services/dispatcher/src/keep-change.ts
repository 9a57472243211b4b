import { pullRequest, sectionOf } from '@rouse/actions';
import { type Change, type ChangeSummary, hasEdits, type Mask } from '@rouse/core';
import { maskChange } from '@rouse/git';
import { persist, type ServiceContext } from '@rouse/runtime';
import { type AttemptEnd, type AttemptId, type LoadedTask, saveChange } from '@rouse/store';

/** Stores what a run left in its checkout, less any secret, however long Postgres is down. */
export async function keepChange(
  { db, log, mask, exiting }: Pick<ServiceContext, 'db' | 'log'> & { mask: Mask; exiting: AbortSignal },
  { taskId, attempt }: AttemptId,
  change: Change,
): Promise<void> {
  const masked = maskChange(change, mask);
  await persist(() => saveChange(db, { taskId, attempt }, masked), {
    what: "a run's change",
    log,
    giveUp: exiting,
  });
}

/** Edits that no pull request will carry are reported in the task's reason. */
export function reportUnusedEdits(
  task: LoadedTask,
  end: AttemptEnd,
  change: ChangeSummary | undefined,
): AttemptEnd {
  if (!hasEdits(change) || end.state === 'pending') return end;
  if (end.state === 'completed' && end.result?.pull_request) return end;
  const files = change.fileCount === 1 ? '1 file' : `${change.fileCount} files`;
  const kept = `The change is kept: rouse show ${task.id} --patch`;
  const unused = `It changed ${files}, but ${whyUnused(task, end)}. ${change.problem ?? kept}`;
  const edits = change.fileCount === 0 ? change.problem : unused;
  return { ...end, reason: end.reason ? `${end.reason.replace(/(?<![.!?])$/, '.')} ${edits}` : edits };
}

function whyUnused({ worker }: LoadedTask, { state }: AttemptEnd): string {
  if (state !== 'completed') return 'did not complete';
  const { allow } = sectionOf(worker.policy, pullRequest);
  return allow ? 'its result has no pull_request' : 'policy.pull_request.allow is false';
}
