import { once } from 'node:events';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { describe, expect, test } from 'vitest';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { HOLD, startWorkers } from '../support/endpoint-worker.ts';
import { startHub } from '../support/github-project.ts';
import { DEFAULT_COMMIT_WAIT } from '../support/project.ts';
import { hasRedis, startRedis } from '../support/redis.ts';
import { startRelay } from '../support/relay.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';

const MB = 1024 * 1024;

describe('duplicates', () => {
  test('one delivery sent 50 times at once to two ingress processes gives one event', async () => {
    const { hub, repo } = await startHub();
    const rouse = await startRouse({}, { services: ['ingress', 'ingress', 'console'], env: hub.env });
    const urls = rouse.processes
      .filter(({ name }) => name === 'ingress')
      .map(({ url }) => `${url}/webhook/github`);
    const delivery = hub.pullRequestDelivery(repo.addPull());

    const answers = await Promise.all(Array.from({ length: 50 }, (_, n) => fetch(urls[n % 2], delivery)));

    expect(answers.map(({ status }) => status).sort()).toEqual([...Array(49).fill(200), 202]);
    expect(await rouse.events()).toHaveLength(1);
    const counts = (await rouse.metrics()).matchAll(
      /rouse_duplicates_total\{source="github",key="delivery_id"\} (\d+)/g,
    );
    expect([...counts].reduce((sum, [, count]) => sum + Number(count), 0)).toBe(49);
  });

  test('an active dedup key blocks, and an ended one does not; nor can a retry or replay take it back', async () => {
    const workers = await startWorkers(() => HOLD);
    const source = `export default { name: 'test', source: { parse: ({ body }) =>
      ({ event: { type: 'ping', actor: '', subject: '', attrs: {}, dedupKey: String(body) } }) } };`;
    const rouse = await startRouse({
      ...workers.files({ w: onTest() }),
      'rouse.yaml': { plugins: ['./test.mjs'] },
      'test.mjs': source,
    });
    const sent = { body: `\0${'a long key '.repeat(1000)}`, headers: { 'X-API-Key': rouse.key } };

    const first = await rouse.deliver('test', sent);
    expect(await (await rouse.webhook('test', sent)).json()).toEqual({ status: 'duplicate' });
    (await workers.call(1)).finish(400);
    const { tasks } = await rouse.ended(first);
    const second = await rouse.deliver('test', sent);

    expect((await rouse.post(`/task/${tasks[0].id}/retry`)).status).toBe(409);
    expect((await rouse.post(`/event/${first}/replay`)).status).toBe(409);
    expect(await rouse.metrics()).toContain('rouse_duplicates_total{source="test",key="dedup_key"} 1');
    (await workers.call(2)).finish();
    await rouse.ended(second);
    expect((await rouse.post(`/task/${tasks[0].id}/retry`)).status).toBe(200);
  });
});

test('each kind of delivery gets its own answer, and only the good ones become events', async () => {
  const { hub, repo } = await startHub();
  const rouse = await startRouse({}, { env: hub.env });
  const good = hub.pullRequestDelivery(repo.addPull());
  const push = (megabytes: number) =>
    hub.delivery('push', {
      ref: 'refs/heads/main',
      commits: Array(megabytes * 16).fill({ id: 'c', message: 'm'.repeat(MB / 16) }),
    });
  const statusOf = async (answer: Promise<Response>) => (await answer).status;
  const streamed = { ...push(26), body: new Blob([push(26).body]).stream(), duplex: 'half' };

  expect(await statusOf(rouse.webhook('github', push(20)))).toBe(202);
  expect(await statusOf(rouse.webhook('github', hub.delivery('not_invented_yet', {})))).toBe(202);
  expect(await statusOf(rouse.webhook('github', { ...good, body: `${good.body} ` }))).toBe(401);
  expect(await statusOf(rouse.webhook('github', hub.signed('push', '{"ref":')))).toBe(400);
  expect(await statusOf(rouse.webhook('github', push(26)))).toBe(413);
  expect(await statusOf(fetch(`${rouse.url}/webhook/github`, streamed))).toBe(413);
  expect(await statusOf(rouse.webhook('gitlab', good))).toBe(404);
  expect(await statusOf(rouse.webhook('made-up', good))).toBe(404);
  expect(await statusOf(fetch(`${rouse.url}/webhook/github`))).toBe(405);

  expect((await rouse.allEnded(2)).map(({ type }) => type)).toEqual(['push', 'not_invented_yet']);
  const metrics = await rouse.metrics();
  expect(metrics).toContain('rouse_deliveries_total{source="(unknown)",outcome="unknown_source"} 1');
  expect(metrics).not.toMatch(/made-up|not_invented_yet/);
});

test('a sender that writes its whole body before it reads still gets its refusal', async () => {
  const { hub } = await startHub();
  const rouse = await startRouse({}, { services: ['ingress'], env: hub.env });
  const body = Buffer.alloc(30_000_000);
  const head = `POST /webhook/github HTTP/1.1\r\nHost: rouse\r\nConnection: close\r\nContent-Length: ${body.length}\r\n\r\n`;
  const socket = connect(Number(new URL(rouse.urlOf('ingress')).port), '127.0.0.1');

  await once(socket.end(Buffer.concat([Buffer.from(head), body])), 'finish');

  expect(await text(socket)).toMatch(/^HTTP\/1.1 413 /);
});

test('an event that cannot be stored fails alone, not with its batch', async () => {
  const source = `export default { name: 'test', source: { parse: ({ body }) =>
    ({ event: { type: 'ping', actor: '', subject: '', attrs: { n: String(body) === 'bad' ? 1n : 1 } } }) } };`;
  const rouse = await startRouse({ 'rouse.yaml': { plugins: ['./test.mjs'] }, 'test.mjs': source });
  const bodies = Array.from({ length: 40 }, (_, n) => (n === 20 ? 'bad' : 'good'));

  const answers = await Promise.all(
    bodies.map((body) => rouse.webhook('test', { body, headers: { 'X-API-Key': rouse.key } })),
  );

  expect(answers.map(({ status }) => status)).toEqual(bodies.map((body) => (body === 'bad' ? 503 : 202)));
});

describe('outages', () => {
  test.each(['down', 'hanging'] as const)(
    'with Postgres %s it answers 503, and accepts again when it is back',
    async (fault) => {
      const rouse = await startRouse(TEST_SOURCE, { services: ['console'] });
      const relay = await startRelay(rouse.databaseUrl);
      const { url } = await rouse.spawn('ingress', {
        env: { DATABASE_URL: relay.url, ...DEFAULT_COMMIT_WAIT },
      });
      const send = (body: string) => rouse.webhook('test', { body, headers: { 'X-API-Key': rouse.key } });
      await sleepUntil(async () => (await send('before')).ok, 'a first delivery');

      relay.set(fault);
      const refused = await send('during');
      expect([refused.status, refused.headers.get('Retry-After')]).toEqual([503, '5']);
      expect([(await fetch(`${url}/ready`)).status, (await fetch(`${url}/health`)).status]).toEqual([
        503, 200,
      ]);

      relay.set('up');
      await sleepUntil(async () => (await send('during')).ok, 'ingress to recover');
      expect(await rouse.events()).toHaveLength(2);
    },
  );

  test('with a longer ROUSE_COMMIT_WAIT_SECONDS, a slow commit is waited for', async () => {
    const rouse = await startRouse(TEST_SOURCE, {
      services: ['ingress'],
      env: { ROUSE_COMMIT_WAIT_SECONDS: '10' },
    });
    await rouse.sql(`create function dawdle() returns trigger language plpgsql as 'begin perform pg_sleep(3); return new; end';
      create trigger dawdle before insert on events for each row execute function dawdle()`);

    const answer = await rouse.webhook('test', { body: '{}', headers: { 'X-API-Key': rouse.key } });

    expect(answer.status).toBe(202);
  });

  test.runIf(hasRedis())(
    'without Redis it is ready and accepts, and sweeps carry events to the end',
    async () => {
      const redis = await startRedis();
      await redis.stop();
      const workers = await startWorkers();
      const rouse = await startRouse(
        { ...TEST_SOURCE, ...workers.files({ w: onTest() }) },
        { env: { REDIS_URL: redis.url } },
      );
      const [ingress, matcher] = await Promise.all([rouse.spawn('ingress'), rouse.spawn('matcher')]);

      await sleepUntil(async () => (await fetch(`${ingress.url}/ready`)).ok, 'ingress to be ready');
      expect((await fetch(`${matcher.url}/ready`)).status).toBe(503);
      expect((await rouse.ended(await rouse.emit())).state).toBe('completed');
      expect(workers.calls).toHaveLength(1);
    },
  );
});
