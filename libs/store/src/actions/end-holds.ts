import type { ActionOf } from '@rouse/actions';
import { DAY } from '@rouse/core';
import { and, eq, type SQL } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { newId } from '../keys.ts';
import { actions } from '../schema/index.ts';
import { fromNow, isAnyOf, now } from '../sql.ts';

type Action = typeof actions.$inferSelect;

const isHeld = eq(actions.state, 'held');

/** The caller must have locked the actions' tasks, and settles their events. */
export async function approveHeldActions(tx: Db, chosen: SQL): Promise<void> {
  const approved = await tx
    .update(actions)
    .set({ state: 'pending', approved: true, reason: null, dueAt: now, updatedAt: now })
    .where(and(chosen, isHeld))
    .returning({ taskId: actions.taskId });
  await restartClocks(tx, approved);
}

/** The caller must have locked the actions' tasks, and settles their events. */
export async function cancelHeldActions(tx: Db, chosen: SQL, reason: string): Promise<void> {
  const cancelled = await tx
    .update(actions)
    .set({ state: 'cancelled', reason, updatedAt: now })
    .where(and(chosen, isHeld))
    .returning();
  const replacements = cancelled.filter(({ closing }) => closing).map(errorStatusFor);
  if (replacements.length > 0) await tx.insert(actions).values(replacements);
  await restartClocks(tx, cancelled);
}

/** Without a final status, the commit would stay `pending`. This one has nothing of the worker's to approve. */
function errorStatusFor({ taskId, platform, stickyKey, action }: Action): typeof actions.$inferInsert {
  const verdict: Omit<ActionOf<'status'>, 'context'> = {
    kind: 'status',
    state: 'error',
    description: 'The result was not approved.',
  };
  return {
    id: newId(),
    taskId,
    platform,
    stickyKey,
    action: { ...action, ...verdict },
    closing: true,
    approved: true,
  };
}

/** The time spent waiting for a person does not count towards the 24 hours in which an action must be sent. */
async function restartClocks(tx: Db, decided: { taskId: string }[]): Promise<void> {
  if (decided.length === 0) return;
  const taskIds = decided.map(({ taskId }) => taskId);
  await tx
    .update(actions)
    .set({ giveUpAt: fromNow(DAY) })
    .where(and(isAnyOf(actions.taskId, taskIds), eq(actions.state, 'pending')));
}
