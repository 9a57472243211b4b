import pg from 'pg';
import { describe, expect, onTestFinished, test } from 'vitest';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { HOLD, startWorkers } from '../support/endpoint-worker.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';

describe('rules', () => {
  test('each worker gets one task, from its first matching rule, and every rule says why', async () => {
    const workers = await startWorkers();
    const rule = (more: object) => ({ source: 'test', on: ['build.*'], ...more });
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({
        fixer: {
          events: [
            rule({ filter: { branch: 'release' }, prompt: 'release' }),
            rule({ name: 'slow', when: { 'payload.stats.seconds': '>60' }, prompt: 'slow {{.branch}}' }),
            rule({ prompt: 'any' }),
          ],
        },
        notifier: { events: [rule({ filter: { branch: ['main', 'dev'] }, prompt: '{{.type}}' })] },
      }),
    });

    const event = await rouse.ended(
      await rouse.emit({ branch: 'main', stats: { seconds: 90 } }, 'build.done'),
    );

    expect(event.state).toBe('completed');
    expect(workers.prompts().sort()).toEqual(['build.done', 'slow main']);
    expect(event.verdicts.map(({ rule, matched }) => [rule, matched])).toEqual([
      ['fixer/1', false],
      ['slow', true],
      ['fixer/3', false],
      ['notifier/1', true],
    ]);
    expect(event.verdicts[0].failed).toEqual({ field: 'branch', expected: 'release', actual: 'main' });

    const unheard = await rouse.ended(await rouse.emit({}, 'deploy'));
    expect(unheard).toMatchObject({
      state: 'skipped',
      reason: 'No rule listens for test deploy.',
      tasks: [],
    });
  });

  test('a prompt that cannot be rendered fails its task, and says why', async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: onTest({ prompt: '{{len .count}}' }) }),
    });

    const event = await rouse.ended(await rouse.emit({ count: 3 }));

    expect(event.state).toBe('failed');
    expect(event.tasks[0].error).toMatch(/could not be rendered.*len/);
    const retried = await rouse.post(`/task/${event.tasks[0].id}/retry`);
    expect([retried.status, (await retried.json()).error]).toEqual([409, expect.stringContaining('replay')]);
    expect(workers.calls).toEqual([]);
  });
});

describe('approval', () => {
  test('a held task runs once approved; a rejected or lapsed one never does', async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest({ auto: false }) }) });
    const hold = async (text: string) => rouse.taskOf(await rouse.emit({ text }), 'held');
    const [approved, rejected, lapsed] = [await hold('yes'), await hold('no'), await hold('old')];
    expect(approved).toMatchObject({ prompt: 'yes', reason: expect.stringContaining('auto: false') });
    expect((await rouse.event(approved.event_id)).state).toBe('matched');

    expect((await rouse.post(`/task/${approved.id}/approve`)).status).toBe(200);
    expect((await rouse.post(`/task/${rejected.id}/reject`)).status).toBe(200);
    expect((await rouse.ended(approved.event_id)).state).toBe('completed');
    expect(await rouse.ended(rejected.event_id)).toMatchObject({
      state: 'skipped',
      reason: 'w: Rejected by an operator.',
    });
    for (const operation of ['approve', 'reject', 'cancel', 'retry']) {
      expect((await rouse.post(`/task/${approved.id}/${operation}`)).status, operation).toBe(409);
    }

    await rouse.sql(
      `update tasks set updated_at = now() - interval '7 days 1 minute' where id = '${lapsed.id}'`,
    );
    await rouse.restart();
    expect(await rouse.ended(lapsed.event_id)).toMatchObject({
      state: 'skipped',
      reason: expect.stringContaining('Lapsed'),
    });
    expect(await (await rouse.post(`/task/${rejected.id}/retry`)).json()).toMatchObject({ state: 'held' });
    expect(workers.prompts()).toEqual(['yes']);
  });
});

describe('slots', () => {
  test('two dispatchers never exceed max_concurrent, and start tasks first in, first out', async () => {
    const workers = await startWorkers(() => HOLD);
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: { max_concurrent: 2, ...onTest() } }),
    });
    await rouse.spawn('dispatcher');
    const texts = ['1', '2', '3', '4', '5', '6', '7', '8'];
    // Events are judged side by side, so only tasks that have to wait have an order.
    for (const text of texts.slice(0, 2)) await rouse.emit({ text });
    await workers.call(2);
    for (const text of texts.slice(2)) await rouse.emit({ text });
    await sleepUntil(async () => (await rouse.workers())[0].pending === 6, 'six tasks to wait');
    for (const nth of texts.keys()) {
      (await workers.call(nth + 1)).finish();
      await workers.call(Math.min(nth + 3, texts.length));
    }

    await rouse.allEnded(8);
    expect(workers.mostAtOnce.get('w')).toBe(2);
    expect(workers.prompts().slice(2)).toEqual(texts.slice(2));
  });

  test("a lock on one running task does not cost its dispatcher the others' leases", async () => {
    const workers = await startWorkers(() => HOLD);
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: { max_concurrent: 2, ...onTest() } }),
    });
    const locked = await rouse.taskOf(await rouse.emit(), 'dispatched');
    const other = await rouse.taskOf(await rouse.emit(), 'dispatched');
    const frozen = new pg.Client(rouse.databaseUrl);
    await frozen.connect();
    onTestFinished(() => frozen.end());
    const leaseEnd = async () =>
      Number((await rouse.sql(`select lease_until from tasks where id = '${other.id}'`))[0].lease_until);

    await frozen.query(`begin; select from tasks where id = '${locked.id}' for no key update`);

    const before = await leaseEnd();
    await expect.poll(leaseEnd, { timeout: 30_000 }).toBeGreaterThan(before + 3000);
  });

  test('a full queue drops the newcomer, which is recorded, counted and can be retried', async () => {
    const workers = await startWorkers(({ prompt }) => (prompt === 'running' ? HOLD : {}));
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: { queue_size: 1, ...onTest() } }),
    });
    await rouse.taskOf(await rouse.emit({ text: 'running' }), 'dispatched');
    await rouse.taskOf(await rouse.emit({ text: 'waiting' }), 'pending');
    const dropped = await rouse.taskOf(await rouse.emit({ text: 'dropped' }), 'dropped');

    expect(dropped.reason).toContain('queue_size 1');
    expect((await rouse.event(dropped.event_id)).state).toBe('skipped');
    await expect
      .poll(rouse.metrics, { timeout: 30_000 })
      .toContain('rouse_tasks_created_total{worker="w",state="dropped"} 1');

    await rouse.post(`/task/${dropped.id}/retry`);
    (await workers.call(1)).finish();
    await rouse.taskOf(dropped.event_id, 'completed');
    expect(workers.prompts()).toEqual(['running', 'waiting', 'dropped']);
  });

  test('a worker that says it is busy costs no attempt, and its tasks keep their order', async () => {
    let busy = true;
    const workers = await startWorkers(() => (busy ? 429 : {}));
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: { attempts: 1, ...onTest() } }) });
    const first = await rouse.emit({ text: 'first' });
    await workers.call(1);
    const second = await rouse.emit({ text: 'second' });
    await workers.call(2);
    await rouse.eventWhen(second, ({ tasks }) => tasks[0]?.reason?.includes('429'));

    busy = false;
    expect(await rouse.taskOf(first, 'completed')).toMatchObject({ attempts: 1, reason: null });
    await rouse.ended(second);
    expect(workers.prompts().indexOf('second')).toBe(workers.calls.length - 1);
  });
});

describe('endings', () => {
  const script = (code: string) => ({ command: [process.execPath, '-e', code] });

  test('a failure is not retried by itself; retry reopens the event under the same task id', async () => {
    const failsOnce = `const fs = require('fs'); if (fs.existsSync('ran')) console.log('fine');
      else { fs.writeFileSync('ran', ''); console.error('working'); console.error('disk on fire'); process.exit(3) }`;
    const rouse = await startRouse({
      ...TEST_SOURCE,
      'workers/w.yml': { name: 'w', ...script(failsOnce), ...onTest() },
    });

    const event = await rouse.ended(await rouse.emit());
    const [{ id }] = event.tasks;
    expect(event).toMatchObject({ state: 'failed', reason: 'w: It exited with code 3: disk on fire' });
    expect(event.tasks[0]).toMatchObject({ state: 'failed', exit_code: 3, attempts: 1 });
    expect(await rouse.logs(id)).toBe('working\ndisk on fire\n');

    await rouse.post(`/task/${id}/retry`);
    expect(await rouse.taskOf(event.id, 'completed')).toMatchObject({
      id,
      attempts: 2,
      error: null,
      result: { output: 'fine' },
    });
    expect(await rouse.event(event.id)).toMatchObject({ state: 'completed', reason: null });
  });

  test('a timeout and a cancellation each stop the program', async () => {
    const hangs = script('console.error(process.pid); setInterval(() => {}, 1000)');
    const rouse = await startRouse({
      ...TEST_SOURCE,
      'workers/hasty.yml': { name: 'hasty', timeout: '500ms', ...hangs, ...onTest() },
      'workers/patient.yml': { name: 'patient', ...hangs },
    });
    const timedOut = await rouse.ended(await rouse.emit());
    expect(timedOut).toMatchObject({
      state: 'failed',
      tasks: [{ state: 'timeout', reason: 'It timed out after 500ms.' }],
    });

    const task = await (await rouse.post('/task', { worker: 'patient', prompt: 'wait' })).json();
    const pid = Number(await sleepUntil(() => rouse.logs(task.id), 'the live log'));
    await rouse.post(`/task/${task.id}/cancel`);
    expect((await rouse.taskOf(task.event_id, 'cancelled')).reason).toBe('Cancelled by an operator.');
    expect(() => process.kill(pid, 0)).toThrow('ESRCH');
  });

  test('an unreachable endpoint is retried up to attempts, each recorded', async () => {
    const gone = await startWorkers();
    gone.close();
    const rouse = await startRouse({ ...TEST_SOURCE, ...gone.files({ w: { attempts: 2, ...onTest() } }) });

    const task = await rouse.taskOf(await rouse.emit(), 'failed');

    expect(task.history.map(({ outcome }) => outcome)).toEqual(['lost', 'failed']);
    expect(task.reason).toMatch(/^Attempt 2 of 2 was lost\..*ECONNREFUSED/);
  });

  test('a malformed field is reported on the task, and the rest of the result stands', async () => {
    const workers = await startWorkers(() => ({
      output: 'nul \0 here',
      status: { state: 'great' },
      lables: {},
    }));
    const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest() }) });

    const task = await rouse.taskOf(await rouse.emit(), 'completed');

    expect(task.result).toEqual({ output: 'nul \uFFFD here' });
    expect(task.error).toMatch(/status\.state: .*lables: not a field/);
  });

  test("a worker gets its token and nothing of the server's, and its secrets are masked", async () => {
    const key = 'sk-ant-api03-very-secret-key';
    const printsAll = script(
      'console.error(JSON.stringify(process.env)); console.log(JSON.stringify(process.env))',
    );
    const rouse = await startRouse(
      {
        ...TEST_SOURCE,
        'secrets.yml': { tokens: { claude: { work: key } } },
        'workers/w.yml': { name: 'w', token: 'claude.work', env: { MINE: 'yes' }, ...printsAll, ...onTest() },
        'workers/keyless.yml': { name: 'keyless', token: 'claude.absent', ...printsAll, ...onTest() },
      },
      { env: { SERVERS_OWN: 'private' } },
    );

    const { tasks } = await rouse.ended(await rouse.emit());
    const task = await rouse.task(tasks.find(({ worker_name }) => worker_name === 'w')?.id ?? '');

    const env = JSON.parse(String(task.result?.output));
    expect(env).toMatchObject({ MINE: 'yes', ANTHROPIC_API_KEY: '***' });
    expect(Object.keys(env).filter((name) => /SERVERS_OWN|DATABASE|ROUSE_API/.test(name))).toEqual([]);
    expect((await rouse.logs(task.id)) + rouse.output()).not.toContain(key);
    expect(tasks.find(({ worker_name }) => worker_name === 'keyless')?.error).toContain(
      'tokens.claude.absent',
    );
  });
});

describe('replay', () => {
  test("makes a new event under today's rules, while the old task keeps what it was made with", async () => {
    const workers = await startWorkers();
    const rouse = await startRouse({
      ...TEST_SOURCE,
      ...workers.files({ w: onTest({ prompt: 'old {{.text}}' }) }),
    });
    const original = await rouse.ended(await rouse.emit({ text: 'news' }));
    await rouse.reconfigure(
      workers.files({ w: onTest({ prompt: 'new {{.text}}', when: { 'payload.text': 'news' } }) }),
    );

    const replay = await (await rouse.post(`/event/${original.id}/replay`)).json();

    expect(await rouse.ended(replay.id)).toMatchObject({
      state: 'completed',
      replay_of: original.id,
      delivery_id: null,
    });
    expect(workers.prompts()).toEqual(['old news', 'new news']);
  });
});
