import { type ActionOf, DEFINITIONS, definitionOf, isKind, pullRequest, sectionOf } from '@rouse/actions';
import { type AnyAction, hasEdits } from '@rouse/core';
import {
  type ActionOutcome,
  actionsOfTask,
  type ClaimedAction,
  type Db,
  findChange,
  type LoadedTask,
  type PlannedAction,
} from '@rouse/store';

const NOTED_FIELDS = DEFINITIONS.filter(({ noteOn }) => noteOn).map(({ field }) => field);

/**
 * A worker writes its comment before it can know what became of its pull request or issue, so that is added.
 * It goes first, where no open code block can hide it, and where it is read before the worker's own claims.
 */
export async function withNotes(db: Db, task: LoadedTask, action: AnyAction): Promise<AnyAction> {
  if (!isKind(action, 'comment')) return action;
  const notes = [...(await notesOnActions(db, task)), ...(await noteOnUnusedEdits(db, task))];
  if (notes.length === 0) return action;
  const noted: ActionOf<'comment'> = {
    ...action,
    body: [...notes, action.body].filter(Boolean).join('\n\n'),
  };
  return noted;
}

async function notesOnActions(db: Db, task: LoadedTask): Promise<string[]> {
  if (!NOTED_FIELDS.some((field) => Object.hasOwn(task.result ?? {}, field))) return [];
  const ledger = await actionsOfTask(db, task.id);
  return ledger.flatMap((row) => definitionOf(row.action.kind).noteOn?.(row.action, row)?.markdown ?? []);
}

/** Where pull requests are not allowed, edits are mostly what a build left, and no reader expects a push. */
async function noteOnUnusedEdits(db: Db, { id, attempts, result, worker }: LoadedTask): Promise<string[]> {
  if (result?.pull_request || !sectionOf(worker.policy, pullRequest).allow) return [];
  const change = await findChange(db, { taskId: id, attempt: attempts });
  return hasEdits(change)
    ? ['**Nothing was pushed.** The worker edited files, but its result has no valid pull request.']
    : [];
}

/**
 * An empty comment to carry a note. It is needed if the task has no comment for a note that must be posted, or if
 * its comment went out before a retry or an approval let this action succeed.
 */
export async function commentForNote(
  db: Db,
  task: LoadedTask,
  { action }: ClaimedAction,
  outcome: ActionOutcome,
): Promise<PlannedAction | undefined> {
  const note = definitionOf(action.kind).noteOn?.(action, { ...outcome, taskId: task.id });
  const isDone = outcome.state === 'done';
  if (!note || !(note.standsAlone || isDone)) return undefined;
  const comments = (await actionsOfTask(db, task.id)).filter((row) => isKind(row.action, 'comment'));
  const isOutdated = comments.length > 0 && comments.every(({ state }) => state === 'done');
  if (!isOutdated && (isDone || comments.length > 0)) return undefined;
  const comment: ActionOf<'comment'> = { kind: 'comment', body: '' };
  return { taskId: task.id, platform: task.places.reply.platform, action: comment };
}
