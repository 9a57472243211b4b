import { DAY, OWED_ACTION_STATES } from '@rouse/core';
import { and, eq, lt, not, sql } from 'drizzle-orm';
import { cancelHeldActions } from '../actions/end-holds.ts';
import { heldActions } from '../actions/find-held.ts';
import { type Database, type Db, inTransaction } from '../database.ts';
import { settleEvents } from '../events/settle-events.ts';
import { actions, tasks } from '../schema/index.ts';
import { ago, isAnyOf, now } from '../sql.ts';

const APPROVAL_DAYS = 7;
const LAPSED = `Lapsed: nobody approved it in ${APPROVAL_DAYS} days.`;

/**
 * Ends those that wait, asks those that run to stop, and cancels what any of them has yet to write back.
 * Returns their events, for the caller to settle.
 */
export async function cancelTasks(tx: Db, ids: string[], reason: string): Promise<string[]> {
  if (ids.length === 0) return [];
  const chosen = isAnyOf(tasks.id, ids);
  await tx
    .update(tasks)
    .set({ state: 'cancelled', reason, endedAt: now, updatedAt: now })
    .where(and(chosen, isAnyOf(tasks.state, ['held', 'pending'])));
  await tx
    .update(tasks)
    .set({ cancelReason: reason, reason: `Stopping: ${reason}`, updatedAt: now })
    .where(and(chosen, eq(tasks.state, 'dispatched')));
  await cancelHeldActions(tx, isAnyOf(actions.taskId, ids), reason);
  await tx
    .update(actions)
    .set({ state: 'cancelled', reason, updatedAt: now })
    .where(
      and(isAnyOf(actions.taskId, ids), isAnyOf(actions.state, OWED_ACTION_STATES), not(actions.closing)),
    );
  const rows = await tx.selectDistinct({ eventId: tasks.eventId }).from(tasks).where(chosen);
  return rows.map(({ eventId }) => eventId);
}

/** Cancels up to `limit` tasks that nobody approved in time. */
export function expireHeldTasks(database: Database, limit: number): Promise<number> {
  return inTransaction(database, async (tx) => {
    const expired = await tx
      .select({ id: tasks.id })
      .from(tasks)
      .where(and(eq(tasks.state, 'held'), lt(tasks.updatedAt, ago(APPROVAL_DAYS * DAY))))
      .limit(limit)
      .for('no key update', { skipLocked: true });
    const ids = expired.map(({ id }) => id);
    await settleEvents(tx, await cancelTasks(tx, ids, LAPSED));
    return ids.length;
  });
}

/** Cancels up to `limit` actions that nobody approved in time. Their tasks' later actions go on. */
export function expireHeldActions(database: Database, limit: number): Promise<number> {
  return inTransaction(database, async (tx) => {
    const { rows } = await tx.execute<{ id: string; eventId: string }>(sql`
      with expired as materialized (
        select id, task_id from (${heldActions}) as held where updated_at < ${ago(APPROVAL_DAYS * DAY)}
      )
      select expired.id, event_id as "eventId" from expired join tasks on tasks.id = task_id
      limit ${limit}
      for no key update of tasks skip locked`);
    if (rows.length === 0) return 0;
    const ids = rows.map(({ id }) => id);
    const eventIds = rows.map(({ eventId }) => eventId);
    await cancelHeldActions(tx, isAnyOf(actions.id, ids), LAPSED);
    await settleEvents(tx, eventIds);
    return rows.length;
  });
}
