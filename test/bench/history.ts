import type { Rouse } from '../support/rouse.ts';

/** A UUIDv7 for row `n`, over the six days before yesterday, as real ids would be. `kind` keeps tables apart. */
function idOf(kind: number) {
  const time = `lpad(to_hex((extract(epoch from now() - interval '6 days') * 1000)::bigint + n * 400), 12, '0')`;
  return `(${time} || '70008${kind}' || lpad(to_hex(n), 14, '0'))::uuid`;
}

async function store(rouse: Rouse, count: number, { worker, eventState, taskState }: Record<string, string>) {
  await rouse.sql(`
    create temp table numbered as select n, ${idOf(0)} as event, ${idOf(1)} as task from generate_series(1::bigint, ${count}) as n;
    insert into events (id, source, type, actor, subject, summary, platform, state, delivery_id)
      select event, 'github', 'pull_request.opened', 'person-' || n % 500, 'acme/repository-' || n % 50,
        'Change number ' || n, 'github', '${eventState}', md5(n::text) from numbered;
    insert into event_payloads (event_id, attrs) select event, jsonb_build_object('number', n) from numbered;
    insert into event_matches (event_id, verdicts, hydrated) select event, '[]', '{}' from numbered;
    insert into tasks (id, event_id, worker_name, rule, state) select task, event, '${worker}', 'old', '${taskState}' from numbered;
    insert into task_inputs (task_id, prompt, worker) select task, 'Review it.', '{}' from numbered;
    insert into attempts (task_id, number, worker_name, outcome, started_at)
      select task, 1, '${worker}', 'completed', now() - interval '6 days' + n * interval '400 ms'
      from numbered where '${taskState}' = 'completed'`);
  await rouse.sql('vacuum analyze');
  await rouse.sql('checkpoint');
}

export function storeEndedEvents(rouse: Rouse, count: number) {
  return store(rouse, count, { worker: 'bench', eventState: 'completed', taskState: 'completed' });
}

/** They wait for the worker `jam`, which has said that it is busy for a day. */
export async function storeWaitingTasks(rouse: Rouse, count: number) {
  await rouse.sql(
    `insert into worker_waits values ('jam', 'busy', 'It is jammed.', now() + interval '1 day')`,
  );
  await store(rouse, count, { worker: 'jam', eventState: 'matched', taskState: 'pending' });
}
