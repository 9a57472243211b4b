import { sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { firstIdAt } from '../keys.ts';
import { ago } from '../sql.ts';

/**
 * Deletes up to `limit` events that ended more than `retentionMs` ago, with their tasks, logs and actions.
 * Ids sort by time, so younger events are not even read. The event that began a chain stays while the chain may still write back to it.
 */
export async function pruneEvents(db: Db, retentionMs: number, limit: number): Promise<number> {
  const { rowCount } = await db.execute(sql`
    delete from events where id in (
      select id from events as ended
      where state in ('completed', 'failed', 'skipped')
        and id < ${firstIdAt(new Date(Math.max(0, Date.now() - retentionMs)))}
        and updated_at < ${ago(retentionMs)}
        and not exists (
          select from events as link
          where link.root_event_id = ended.id and link.state in ('received', 'matched', 'dispatched')
        )
        and not exists (select from join_arrivals where root_event_id = ended.id)
      order by id
      limit ${limit}
      for update skip locked
    )`);
  return rowCount ?? 0;
}
