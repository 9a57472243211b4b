import type { Destination, TaskState, Worker } from '@rouse/core';
import { sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { optionalKey } from '../keys.ts';
import { recordset } from '../sql.ts';

export interface NewTask {
  id: string;
  eventId: string;
  rule: string;
  worker: Worker;
  state: TaskState;
  reason?: string;
  unapproved?: boolean;
  prompt: string;
  outputPrompt?: string;
  respondTo?: Destination;
  repository?: Destination;
  group?: string;
  /** As stored on its event. */
  occurrence?: string;
  notBefore?: Date;
}

export async function insertTasks(db: Db, newTasks: NewTask[]): Promise<void> {
  if (newTasks.length === 0) return;
  const rows = newTasks.map((task) => ({ ...task, group: optionalKey(task.group) }));
  const incoming = recordset(rows, {
    id: 'uuid',
    eventId: 'uuid',
    rule: 'text',
    worker: 'jsonb',
    state: 'text',
    reason: 'text',
    unapproved: 'boolean',
    prompt: 'text',
    outputPrompt: 'text',
    respondTo: 'jsonb',
    repository: 'jsonb',
    group: 'text',
    occurrence: 'text',
    notBefore: 'timestamptz',
  });
  await db.execute(sql`
    with incoming as (select * from ${incoming}),
    inserted as (
      insert into tasks (id, event_id, worker_name, rule, state, reason, error, unapproved, group_key, occurrence,
        not_before, ended_at)
      select id, "eventId", worker->>'name', rule, state, reason, case when state = 'failed' then reason end,
        unapproved is true,
        "group", occurrence, "notBefore", case when state not in ('held', 'pending') then now() end
      from incoming
    )
    insert into task_inputs (task_id, prompt, output_prompt, worker, respond_to, repository)
    select id, prompt, "outputPrompt", worker, "respondTo", repository from incoming`);
}
