import { type Column, count, eq, inArray, type SQL, sql } from 'drizzle-orm';
import type { PgTable } from 'drizzle-orm/pg-core';
import { isBehindHold } from './actions/behind-hold.ts';
import type { Db } from './database.ts';
import { actions, events, tasks, workerWaits } from './schema/index.ts';

export interface Backlog {
  size: number;
  oldestSeconds: number;
}

async function measure(db: Db, table: PgTable, since: Column | SQL, isWaiting: SQL): Promise<Backlog> {
  const oldestSeconds = sql<number>`greatest(extract(epoch from now() - min(${since})), 0)::float8`;
  const [backlog] = await db.select({ size: count(), oldestSeconds }).from(table).where(isWaiting);
  return backlog ?? { size: 0, oldestSeconds: 0 };
}

export function matchBacklog(db: Db): Promise<Backlog> {
  return measure(db, events, events.createdAt, eq(events.state, 'received'));
}

export function dispatchBacklog(db: Db): Promise<Backlog> {
  return measure(
    db,
    tasks,
    sql`greatest(${tasks.updatedAt}, ${tasks.notBefore})`,
    eq(tasks.state, 'pending'),
  );
}

/** A final status that waits for its task is not late, nor is what waits for an approval, so they do not count. */
export function respondBacklog(db: Db): Promise<Backlog> {
  const isOwed = sql`${inArray(actions.state, ['pending', 'sending'])} and (not closing or attempts > 0)
    and not ${isBehindHold}`;
  return measure(db, actions, actions.createdAt, isOwed);
}

export function countBlockedActions(db: Db): Promise<number> {
  return db.$count(actions, eq(actions.state, 'blocked'));
}

export function countActiveTasks(db: Db): Promise<{ workerName: string; state: string; total: number }[]> {
  return db
    .select({ workerName: tasks.workerName, state: tasks.state, total: count() })
    .from(tasks)
    .where(inArray(tasks.state, ['held', 'pending', 'dispatched']))
    .groupBy(tasks.workerName, tasks.state);
}

export async function workersOverBudget(db: Db): Promise<string[]> {
  const rows = await db.select().from(workerWaits).where(eq(workerWaits.kind, 'budget'));
  return rows.map(({ workerName }) => workerName);
}
