import { sql } from 'drizzle-orm';
import { tasksAwaitingApproval } from '../actions/find-held.ts';
import type { Db } from '../database.ts';

export type WorkerActivity = {
  name: string;
  running: number;
  pending: number;
  /** Tasks that are held, or have a held action. */
  held: number;
  startedLastHour: number;
  spentLastDay: number;
  waitReason: string | null;
};

export async function workerActivity(db: Db, names: string[]): Promise<WorkerActivity[]> {
  const { rows } = await db.execute<WorkerActivity>(sql`
    with active as (
      select worker_name,
        count(*) filter (where state = 'dispatched') as running,
        count(*) filter (where state = 'pending') as pending
      from tasks where state in ('pending', 'dispatched')
      group by worker_name
    ),
    unapproved as (
      select worker_name, count(*) as held from (${tasksAwaitingApproval}) as waiting group by worker_name
    )
    select worker_name as name,
      coalesce(running, 0)::int as running, coalesce(pending, 0)::int as pending, coalesce(held, 0)::int as held,
      started::int as "startedLastHour", coalesce(spent, 0) as "spentLastDay", reason as "waitReason"
    from unnest(${sql.param(names)}::text[]) as worker (worker_name)
    left join active using (worker_name)
    left join unapproved using (worker_name)
    left join worker_waits using (worker_name)
    cross join lateral (
      select count(*) filter (where started_at > now() - interval '1 hour') as started, sum(cost_usd) as spent
      from attempts where attempts.worker_name = worker.worker_name and started_at > now() - interval '24 hours'
    ) as recent
    order by worker_name`);
  return rows;
}
