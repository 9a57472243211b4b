import { pullRequest, sectionOf } from '@rouse/actions';
import { type Change, type ChangeSummary, hasEdits, type Mask } from '@rouse/core';
import { persist, type ServiceContext } from '@rouse/runtime';
import { type AttemptEnd, type AttemptId, type LoadedTask, saveChange } from '@rouse/store';

/** Stores what a run left in its checkout, however long Postgres is down. */
export async function keepChange(
  { db, log, exiting }: Pick<ServiceContext, 'db' | 'log'> & { mask: Mask; exiting: AbortSignal },
  { taskId, attempt }: AttemptId,
  change: Change,
): Promise<void> {
  await persist(() => saveChange(db, { taskId, attempt }, change), {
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
  const edits =
    change.problem === undefined
      ? `It changed ${files}, but ${whyUnused(task, end)}. The change is kept: rouse show ${task.id} --patch`
      : `What it changed in its checkout cannot be used. ${change.problem}`;
  return { ...end, reason: end.reason ? `${end.reason} ${edits}` : edits };
}

function whyUnused({ worker }: LoadedTask, { state }: AttemptEnd): string {
  if (state !== 'completed') return 'did not complete';
  const { allow } = sectionOf(worker.policy, pullRequest);
  return allow ? 'its result has no pull_request' : 'policy.pull_request.allow is false';
}
