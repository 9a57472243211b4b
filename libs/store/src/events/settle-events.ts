import { sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { events } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';

/**
 * The event's state machine past `received`: its state follows from its tasks and their actions.
 * Call it last in every transaction that changes either. Reopening an event may collide with its dedup key.
 */
export async function settleEvents(tx: Db, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  // Locking first makes the next statement see a sibling task that ended in another transaction just now.
  await tx
    .select({ id: events.id })
    .from(events)
    .where(isAnyOf(events.id, ids))
    .orderBy(events.id)
    .for('no key update');
  await tx.execute(sql`
    with progress as (
      select event_id,
        bool_or(state in ('held', 'pending', 'dispatched') or owed) as active,
        bool_or(started_at is not null) as started,
        bool_or(state = 'completed') as completed,
        string_agg(format('%s: %s', worker_name, reason), '; ' order by id)
          filter (where state in ('failed', 'timeout')) as failure,
        string_agg(format('%s: %s', worker_name, reason), '; ' order by id)
          filter (where state in ('held', 'cancelled', 'dropped')) as not_run,
        min(write_back_failure) as write_back_failure,
        min(write_back_delay) as write_back_delay
      from tasks, lateral (
        select coalesce(bool_or(state in ('pending', 'sending', 'blocked', 'held')), false) as owed,
          min('Write-back failed: ' || reason) filter (where state = 'failed') as write_back_failure,
          min('Write-back is owed: ' || reason) filter (where state in ('pending', 'sending', 'blocked', 'held'))
            as write_back_delay
        from actions where task_id = tasks.id
      ) as ledger
      where ${isAnyOf(sql`event_id`, ids)}
      group by event_id
    ),
    settled as (
      select event_id,
        case
          when active and started then 'dispatched'
          when active then 'matched'
          when failure is not null or write_back_failure is not null then 'failed'
          when completed then 'completed'
          else 'skipped'
        end as state,
        left(coalesce(failure, write_back_failure, write_back_delay, not_run), 2000) as reason
      from progress
    )
    update events set state = settled.state, reason = settled.reason, updated_at = now()
    from settled
    where id = event_id and (events.state, events.reason) is distinct from (settled.state, settled.reason)`);
}
