import { describe, expect, test } from 'vitest';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { HOLD, startWorkers } from '../support/endpoint-worker.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';

describe('budgets', () => {
  test('over tasks_per_hour a task waits with that reason, and runs when the hour has moved on', async () => {
    const workers = await startWorkers();
    const worker = { budget: { tasks_per_hour: 2 }, max_concurrent: 5, ...onTest() };
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: worker }) });
    await rouse.emit({ text: '1' });
    await rouse.emit({ text: '2' });
    await workers.call(2);
    const third = await rouse.emit({ text: '3' });

    const waiting = await rouse.eventWhen(third, ({ tasks }) => tasks[0]?.reason);
    expect(waiting.tasks[0]).toMatchObject({
      state: 'pending',
      reason: expect.stringContaining('tasks_per_hour is 2'),
    });
    expect(await rouse.metrics()).toContain('rouse_worker_over_budget{worker="w"} 1');

    await rouse.sql(`update attempts set started_at = started_at - interval '61 minutes'`);
    expect((await rouse.ended(third)).state).toBe('completed');
    expect(await rouse.metrics()).toContain('rouse_worker_over_budget{worker="w"} 0');
  });

  test('over usd_per_day a task waits until the budget is raised', async () => {
    const workers = await startWorkers(() => ({
      output: '',
      metadata: { model: 'm', input_tokens: 9, cost_usd: 0.6 },
    }));
    const withBudget = (usd_per_day: number) =>
      workers.files({ w: { budget: { usd_per_day }, ...onTest() } });
    const rouse = await startRouse({ ...TEST_SOURCE, ...withBudget(1) });
    const first = await rouse.taskOf(await rouse.emit(), 'completed');
    await rouse.ended(await rouse.emit());
    const third = await rouse.emit();

    await rouse.eventWhen(third, ({ tasks }) => tasks[0]?.reason?.includes('$1.20 spent'));
    expect(first).toMatchObject({ model: 'm', input_tokens: 9, output_tokens: null, cost_usd: 0.6 });
    expect(await rouse.workers()).toMatchObject([{ pending: 1, spent_last_day_usd: 1.2 }]);

    await rouse.reconfigure(withBudget(5));
    expect((await rouse.ended(third)).state).toBe('completed');
  });
});

describe('groups', () => {
  test("supersede stops the group's running task and cancels its waiting ones, and no other's", async () => {
    const workers = await startWorkers(() => HOLD);
    const rule = { group: '{{.branch}}', supersede: true, filter: { draft: false } };
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: { max_concurrent: 2, ...onTest(rule) } }),
    });
    const push = (branch: string, text: string, draft = false) => rouse.emit({ branch, text, draft });
    const other = await push('b', 'other');
    const old = await push('a', 'old');
    await workers.call(2);

    await rouse.ended(await push('a', 'filtered out', true));
    expect((await rouse.event(old)).tasks[0]).toMatchObject({ state: 'dispatched', reason: null });
    const newest = await push('a', 'newest');

    expect(await rouse.ended(old)).toMatchObject({
      state: 'skipped',
      reason: expect.stringContaining(`Superseded: event ${newest}`),
    });
    await workers.call(3);
    for (const call of workers.calls.filter(({ open }) => open)) call.finish();
    expect((await rouse.ended(other)).state).toBe('completed');
    expect((await rouse.ended(newest)).state).toBe('completed');
    expect(workers.mostAtOnce.get('w')).toBe(2);
  });

  test("a stranger's held task displaces other held ones and the stranger's own, but not a trusted actor's", async () => {
    const workers = await startWorkers(() => HOLD);
    const rule = { auto: 'trusted', trusted_actors: ['maintainer'], group: 'one', supersede: true };
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: { max_concurrent: 5, ...onTest(rule) } }),
    });
    const hold = async (actor: string) => rouse.taskOf(await rouse.emit({ actor }), 'held');
    const trusted = await rouse.taskOf(await rouse.emit({ actor: 'maintainer' }), 'dispatched');

    const displaced = await hold('passer-by');
    const approved = await hold('stranger');
    await rouse.post(`/task/${approved.id}/approve`);
    await workers.call(2);
    await hold('stranger');

    for (const { event_id } of [displaced, approved])
      expect((await rouse.ended(event_id)).reason).toContain('Superseded');
    workers.calls.find(({ id }) => id === trusted.id)?.finish();
    expect((await rouse.ended(trusted.event_id)).state).toBe('completed');
  });

  test("an event that is judged late makes way for a newer one, unless that is a stranger's", async () => {
    const workers = await startWorkers();
    const rule = { auto: 'trusted', trusted_actors: ['maintainer'], group: '{{.branch}}', supersede: true };
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest(rule) }) });
    async function judgedAfter(actor: string, branch: string) {
      const late = await rouse.ended(await rouse.emit({ actor: 'maintainer', branch }, 'unheard'));
      await rouse.eventWhen(await rouse.emit({ actor, branch }), ({ tasks }) => tasks.length > 0);
      await rouse.sql(`delete from event_matches where event_id = '${late.id}';
        update events set state = 'received', type = 'ping' where id = '${late.id}'`);
      return (await rouse.ended(late.id)).state;
    }

    expect([await judgedAfter('maintainer', 'a'), await judgedAfter('stranger', 'b')]).toEqual([
      'skipped',
      'completed',
    ]);
  });

  test('with debounce, only the last of a burst runs, and not before its time', async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest({ debounce: '1h' }) }) });
    for (const text of ['1', '2', '3']) await rouse.emit({ text });

    await sleepUntil(
      async () => (await rouse.tasks('state=cancelled')).length === 2,
      'two tasks to be debounced',
    );
    expect(await rouse.tasks('state=pending')).toMatchObject([
      { attempts: 0, reason: expect.stringContaining('within 1h') },
    ]);

    await rouse.sql(`update tasks set not_before = not_before - interval '1 hour'`);
    await rouse.allEnded(3);
    expect(workers.prompts()).toEqual(['3']);
  });
});
