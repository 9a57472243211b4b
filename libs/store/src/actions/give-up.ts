import { sql } from 'drizzle-orm';
import { type Database, inTransaction } from '../database.ts';
import { settleEvents } from '../events/settle-events.ts';
import { isBehindHold } from './behind-hold.ts';

/** Fails up to `limit` actions that have been owed for too long and that nobody is sending, and their events too. */
export function giveUpOnActions(database: Database, limit: number): Promise<number> {
  return inTransaction(database, async (tx) => {
    const { rows } = await tx.execute<{ eventId: string }>(sql`
      with expired as (
        select actions.id, event_id from actions join tasks on tasks.id = task_id
        where (actions.state in ('pending', 'blocked') or (actions.state = 'sending' and due_at <= now()))
          and give_up_at <= now() and not ${isBehindHold}
          and tasks.state not in ('held', 'pending', 'dispatched')
        limit ${limit}
        for no key update of actions skip locked
      )
      update actions set state = 'failed', reason = concat_ws(' ', 'Gave up after 24 hours.', reason),
        updated_at = now()
      from expired where actions.id = expired.id
      returning event_id as "eventId"`);
    const eventIds = rows.map(({ eventId }) => eventId);
    await settleEvents(tx, eventIds);
    return rows.length;
  });
}
