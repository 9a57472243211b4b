import { type SQL, sql } from 'drizzle-orm';
import type { Db } from '../database.ts';

/** No index finds held actions. But each keeps its event `dispatched`, and few events are. */
export const heldActions: SQL = sql`
  select held.id, held.task_id, tasks.event_id, tasks.worker_name, held.updated_at
  from events
  join tasks on tasks.event_id = events.id
  join actions as held on held.task_id = tasks.id
  where events.state = 'dispatched' and held.state = 'held'`;

/** The tasks that wait for a person: to run, or to write back. */
export const tasksAwaitingApproval: SQL = sql`
  select id, event_id, worker_name from tasks where state = 'held'
  union
  select task_id, event_id, worker_name from (${heldActions}) as held`;

export async function countHeldActions(db: Db): Promise<number> {
  const { rows } = await db.execute<{ total: number }>(
    sql`select count(*)::int as total from (${heldActions}) as held`,
  );
  return rows[0]?.total ?? 0;
}
