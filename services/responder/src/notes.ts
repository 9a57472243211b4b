import { type ActionOf, DEFINITIONS, definitionOf } from '@rouse/actions';
import type { AnyAction } from '@rouse/core';
import {
  type ActionOutcome,
  actionsOfTask,
  type ClaimedAction,
  type Db,
  type LoadedTask,
  type PlannedAction,
} from '@rouse/store';

const NOTED_FIELDS = DEFINITIONS.filter(({ noteOn }) => noteOn).map(({ field }) => field);

function isComment(action: AnyAction): action is ActionOf<'comment'> {
  return action.kind === 'comment';
}

/**
 * A worker writes its comment before it can know what became of its pull request or issue, so that is added.
 * It goes first, where no open code block can hide it, and where it is read before the worker's own claims.
 */
export async function withNotes(db: Db, task: LoadedTask, action: AnyAction): Promise<AnyAction> {
  if (!isComment(action) || !NOTED_FIELDS.some((field) => Object.hasOwn(task.result ?? {}, field)))
    return action;
  const ledger = await actionsOfTask(db, task.id);
  const notes = ledger.flatMap(
    (row) => definitionOf(row.action.kind).noteOn?.(row.action, row)?.markdown ?? [],
  );
  const noted: ActionOf<'comment'> = {
    ...action,
    body: [...notes, action.body].filter(Boolean).join('\n\n'),
  };
  return noted;
}

/** An empty comment to carry a note that must be posted, if the task has no comment of its own. */
export async function commentForNote(
  db: Db,
  task: LoadedTask,
  { action }: ClaimedAction,
  outcome: ActionOutcome,
): Promise<PlannedAction | undefined> {
  if (!definitionOf(action.kind).noteOn?.(action, { ...outcome, taskId: task.id })?.standsAlone)
    return undefined;
  const ledger = await actionsOfTask(db, task.id);
  if (ledger.some((row) => isComment(row.action))) return undefined;
  const comment: ActionOf<'comment'> = { kind: 'comment', body: '' };
  return { taskId: task.id, platform: task.places.reply.platform, action: comment };
}
