import { describe, expect, test } from 'vitest';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { HOLD, startWorkers } from '../support/endpoint-worker.ts';
import { writeFiles } from '../support/project.ts';
import { SERVICES, startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { after, cue } from '../support/subscriptions.ts';
import { tempDir } from '../support/temp-dir.ts';

describe('starting', () => {
  test('replicas that start at once on an empty database migrate it once', async () => {
    const rouse = await startRouse(TEST_SOURCE, { services: [...SERVICES] });

    const rows = await rouse.sql('select hash, count(*)::int from drizzle.rouse_migrations group by hash');
    expect(new Set(rows.map(({ count }) => count))).toEqual(new Set([1]));
    for (const { name, url, lines } of rouse.processes) {
      await sleepUntil(async () => (await fetch(`${url}/ready`)).ok, `${name} to be ready`);
      expect(await (await fetch(`${url}/metrics`)).text()).toContain(`rouse_service_up{service="${name}"} 1`);
      expect(lines().at(0)).toMatchObject({
        level: expect.any(String),
        time: expect.any(String),
        msg: expect.any(String),
      });
    }
  });

  test('a second serve on the same data folder is refused, and one after kill -9 starts with nothing lost', async () => {
    const rouse = await startRouse(TEST_SOURCE, { embedded: true });
    const id = await rouse.emit();
    const [first] = rouse.processes;

    await expect(rouse.spawn('serve')).rejects.toThrow(
      new RegExp(`exited with 1:\\n.*\\.rouse.*${first.child.pid}`),
    );
    await first.kill();
    await rouse.spawn('serve');

    expect((await rouse.ended(id)).state).toBe('skipped');
  });

  test('events left in received go on, or fail if their source is gone', async () => {
    const workers = await startWorkers();
    const sources = (...names: string[]) => ({
      'rouse.yaml': { sources: names.map((name) => ({ name, type_header: 'X-Event-Type' })) },
    });
    const rouse = await startRouse(
      { ...sources('test', 'gone'), ...workers.files({ w: onTest() }) },
      { args: ['--only', 'ingress,console'] },
    );
    const kept = await rouse.emit({ text: 'kept' });
    const orphan = await rouse.deliver('gone', { body: '{}', headers: { 'X-API-Key': rouse.key } });
    expect((await rouse.event(kept)).state).toBe('received');

    await rouse.processes[0].kill();
    await rouse.write(sources('test'));
    await rouse.spawn('serve');

    expect((await rouse.ended(kept)).state).toBe('completed');
    expect(await rouse.ended(orphan)).toMatchObject({
      state: 'failed',
      reason: expect.stringContaining('"gone" is no longer'),
    });
  });

  test('ended events are pruned after retention_days, and active ones never', async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest({ auto: 'trusted' }) }) });
    const active = await rouse.taskOf(await rouse.emit(), 'held');
    const recent = await rouse.ended(await rouse.emit({}, 'other'));
    const old = await (await rouse.post('/task', { worker: 'w', prompt: 'old' })).json();
    await rouse.ended(old.event_id);
    await rouse.sql(`update events set updated_at = now() + interval '1 hour' where id = '${recent.id}'`);

    await rouse.write({
      'rouse.yaml': { ...TEST_SOURCE['rouse.yaml'], settings: { retention_days: 0.000001 } },
    });
    await rouse.restart();

    await sleepUntil(async () => (await rouse.request(`/task/${old.id}`)).status === 404, 'pruning');
    expect((await rouse.events()).map(({ id }) => id)).toEqual([recent.id, active.event_id]);
  });

  test("pruning spares what today's budget counts, and the beginning of a chain that is kept", async () => {
    const workers = await startWorkers(({ prompt }) => ({
      output: '',
      metadata: { cost_usd: prompt === 'costly' ? 1 : 0 },
    }));
    const rouse = await startRouse({ ...workers.files({ a: {}, b: {}, w: {} }), ...cue([after('a', 'b')]) });
    const run = async (worker: string, prompt: string) =>
      (await rouse.post('/task', { worker, prompt })).json();
    await run('a', 'begins a chain');
    await run('w', 'costly');
    const free = await run('w', 'free');
    await rouse.allEnded(4);
    await rouse.sql(
      `update events set updated_at = now() + interval '1 hour' where root_event_id is not null`,
    );

    await rouse.write({ 'rouse.yaml': { settings: { retention_days: 0.000001 } } });
    await rouse.restart();

    await sleepUntil(async () => (await rouse.request(`/task/${free.id}`)).status === 404, 'pruning');
    expect(await rouse.events()).toHaveLength(3);
  });
});

describe('stopping', () => {
  test('SIGTERM lets a running task finish and commits its result', async () => {
    const workers = await startWorkers(() => HOLD);
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest() }) });
    const id = await rouse.emit();
    const call = await workers.call(1);

    const stopped = rouse.processes[0].stop();
    await sleepUntil(() => rouse.output().includes('draining'), 'the drain to begin');
    call.finish({ output: 'in time' });
    expect(await stopped).toBe(0);

    await rouse.spawn('serve');
    expect(await rouse.taskOf(id, 'completed')).toMatchObject({ attempts: 1, result: { output: 'in time' } });
  });

  test.each([
    ['outlasts the drain', 'stop', 'stopped'],
    ['loses its dispatcher to kill -9', 'kill', 'died'],
  ] as const)('a task that %s is retried as a recorded attempt', async (_, how, said) => {
    const workers = await startWorkers(() => (workers.calls.length === 1 ? HOLD : {}));
    const files = { ...TEST_SOURCE, ...workers.files({ w: onTest() }) };
    const rouse = await startRouse(files, { env: { ROUSE_DRAIN_SECONDS: '0.5' } });
    const id = await rouse.emit();
    await workers.call(1);

    await rouse.processes[0][how]();
    await rouse.spawn('serve');

    const task = await rouse.taskOf(id, 'completed');
    expect(task.history).toMatchObject([
      { outcome: 'lost', reason: expect.stringContaining(said) },
      { outcome: 'completed' },
    ]);
    expect(workers.calls.map((call) => call.id)).toEqual([task.id, task.id]);
  });
});

describe('config', () => {
  test('a broken edit is reported, and the last good config stays, for a process that starts meanwhile too', async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest({ prompt: 'first' }) }) });
    await rouse.reconfigure(workers.files({ w: onTest({ prompt: 'second' }) }));

    await rouse.write(workers.files({ w: onTest({ prompt: '{{if}}' }) }));
    await sleepUntil(
      async () => (await rouse.metrics()).includes('rouse_config_valid 0'),
      'the edit to be noticed',
    );
    await sleepUntil(() => /workers\/w\.yml:\d+/.test(rouse.output()), 'its file and line in the log');
    await rouse.ended(await rouse.emit());
    await rouse.restart();
    await rouse.ended(await rouse.emit());
    await rouse.reconfigure(workers.files({ w: onTest({ prompt: 'third' }) }));
    await rouse.ended(await rouse.emit());

    expect(workers.prompts()).toEqual(['second', 'second', 'third']);
    expect(await rouse.metrics()).toContain('rouse_config_valid 1');
  });

  test("a new subscription's first event waits for a matcher that reloads later, but not for ever", async () => {
    const workers = await startWorkers();
    const rouse = await startRouse(workers.files({ w: {} }), {
      args: ['--only', 'matcher,dispatcher,console'],
    });
    const greeting = (name: string) => ({ name, event: 'app.startup', prompt: name });
    const ahead = tempDir();
    await writeFiles(ahead, { ...workers.files({ w: {} }), ...cue([greeting('new'), greeting('gone')]) });
    await rouse.spawn('trigger', { env: { ROUSE_DIR: ahead } });
    const waiting = async () =>
      (await rouse.events()).filter(({ reason }) => reason?.includes('does not know the rule'));
    await sleepUntil(async () => (await waiting()).length === 2, 'both events to wait');

    await rouse.write(cue([greeting('new')]));
    await workers.call(1);
    await rouse.sql(`update events set created_at = now() - interval '4 minutes'`);

    expect((await rouse.allEnded(2)).map(({ reason }) => reason).sort()).toEqual([
      'The rule "gone" is no longer configured.',
      null,
    ]);
    expect(workers.prompts()).toEqual(['new']);
  });

  test('a secret is rotated even while a worker file is broken', async () => {
    const withToken = (token: string) => ({ 'secrets.yml': { sources: { test: { token } } } });
    const rouse = await startRouse({ ...TEST_SOURCE, ...withToken('the-leaked-token') });
    const answerTo = async (token: string) =>
      (await rouse.webhook('test', { body: '{}', headers: { Authorization: `Bearer ${token}` } })).status;
    await rouse.write({ 'workers/w.yml': 'name: [' });
    await sleepUntil(() => rouse.output().includes('the config has errors'), 'the edit to be noticed');

    await rouse.write(withToken('the-new-token'));

    await expect.poll(() => answerTo('the-new-token'), { timeout: 30_000 }).toBe(202);
    expect(await answerTo('the-leaked-token')).toBe(401);
  });

  test('with errors and no good revision, serve says what is wrong and stops', async () => {
    const starting = startRouse({ 'workers/w.yml': 'name: w\ncommand: [x]\ntimeout: soon\n' });
    await expect(starting).rejects.toThrow(/has errors:\n.*workers\/w\.yml:3/);
  });
});
