import { randomUUID } from 'node:crypto';
import { statSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { apiAt, onTest, TEST_SOURCE } from '../support/api.ts';
import { startWorkers } from '../support/endpoint-worker.ts';
import { startRouse } from '../support/rouse.ts';

test('every documented route takes the key, and the probes do not', async () => {
  const rouse = await startRouse(TEST_SOURCE);
  const { paths } = await rouse.get('/openapi.json');
  const routes = Object.entries<object>(paths).flatMap(([path, methods]) =>
    Object.keys(methods).map((method) => [method, path]),
  );
  expect(routes).toEqual(
    expect.arrayContaining([
      ['get', '/events'],
      ['post', '/task/{id}/retry'],
      ['get', '/workers'],
    ]),
  );

  for (const [method, path] of [...routes, ['get', '/openapi.json']].filter(
    ([, path]) => !path.startsWith('/webhook'),
  )) {
    const url = rouse.url + path.replace('{id}', randomUUID());
    const response = await fetch(url, { method, headers: { Authorization: 'Bearer wrong' } });
    expect([path, response.status]).toEqual([path, 401]);
    expect((await response.json()).error).toContain('API key');
  }
  expect((await fetch(`${rouse.url}/events`, { headers: { 'X-API-Key': rouse.key } })).status).toBe(200);
  for (const path of ['/health', '/ready', '/metrics'])
    expect((await fetch(rouse.url + path)).status).toBe(200);
});

test('with no key given, one is made, kept private, masked, and named in the log but not shown', async () => {
  const rouse = await startRouse(
    { 'workers/nosy.yml': { command: ['cat', '.rouse/api-key'] } },
    { env: { ROUSE_API_KEY: '' } },
  );
  const file = join(rouse.dir, '.rouse', 'api-key');
  const key = (await readFile(file, 'utf8')).trim();

  const api = apiAt({ console: () => rouse.url, ingress: () => rouse.url }, key);
  const { event_id } = await (await api.post('/task', { worker: 'nosy', prompt: 'go' })).json();

  expect((await api.taskOf(event_id, 'completed')).result).toEqual({ output: '***' });
  expect(statSync(file).mode & 0o777).toBe(0o600);
  expect(rouse.output()).toContain(file);
  expect(rouse.output()).not.toContain(key);
  await rouse.restart();
  expect((await fetch(`${rouse.url}/events`, { headers: { 'X-API-Key': key } })).status).toBe(200);
  expect((await fetch(`${rouse.url}/events`, { headers: { 'X-API-Key': '' } })).status).toBe(401);
});

test('lists are newest first, filtered and paged', async () => {
  const workers = await startWorkers();
  const rouse = await startRouse({ ...TEST_SOURCE, ...workers.files({ w: onTest(), idle: {} }) });
  const oldest = await rouse.emit({ title: '100% sure' });
  const skipped = await rouse.emit({ title: '1000 times' }, 'other');
  const manual = await (await rouse.post('/task', { worker: 'w', prompt: '{{as typed}}' })).json();
  await rouse.allEnded(3);
  const ids = async (path: string) => (await rouse.get(path)).map(({ id }: { id: string }) => id);

  expect(await ids('/events')).toEqual([manual.event_id, skipped, oldest]);
  expect(await ids(`/events?limit=1&before=${manual.event_id}`)).toEqual([skipped]);
  expect(await ids('/events?state=skipped&source=')).toEqual([skipped]);
  expect(await ids('/events?source=test&worker=w')).toEqual([oldest]);
  expect(await ids('/events?search=0%25')).toEqual([oldest]);
  expect(await ids('/tasks?source=api&state=completed')).toEqual([manual.id]);
  expect(await ids('/tasks?worker=idle')).toEqual([]);
  expect((await rouse.get('/tasks'))[0]).not.toHaveProperty('prompt');
  expect((await rouse.task(manual.id)).result).toEqual({ output: '{{as typed}}' });
});

test('bad requests get an error that names the cause', async () => {
  const workers = await startWorkers();
  const rouse = await startRouse(workers.files({ w: {} }));
  const answer = async (response: Response) => [response.status, (await response.json()).error];

  expect(await answer(await rouse.request('/events?limit=1001'))).toEqual([
    400,
    expect.stringMatching(/^limit: .*1000/),
  ]);
  expect(await answer(await rouse.request('/tasks?state=odd'))).toEqual([
    400,
    expect.stringMatching(/^state: .*pending/),
  ]);
  expect(await answer(await rouse.request("/event/1'or'1"))).toEqual([
    404,
    expect.stringContaining("1'or'1"),
  ]);
  expect((await rouse.request('/events?source=%00')).status).toBe(200);
  expect(await answer(await rouse.post(`/task/${randomUUID()}/retry`))).toEqual([
    404,
    expect.stringContaining('no task'),
  ]);
  expect(await answer(await rouse.post('/task', { worker: 'x', prompt: 'p' }))).toEqual([
    404,
    'There is no worker "x". There are: w.',
  ]);
  expect(await answer(await rouse.post('/task', { worker: 'w' }))).toEqual([
    400,
    expect.stringMatching(/^prompt: /),
  ]);
  expect(await answer(await rouse.request('/task', { method: 'POST', body: '{' }))).toEqual([
    400,
    expect.stringContaining('JSON'),
  ]);
  expect(await answer(await rouse.post('/task', { worker: 'w', prompt: 'x'.repeat(5e6) }))).toEqual([
    413,
    expect.stringContaining('4 MiB'),
  ]);
  expect(await answer(await rouse.request('/nowhere'))).toEqual([404, 'There is no route GET /nowhere.']);
});

test('a body that is not declared as JSON is refused with the header to send', async () => {
  const rouse = await startRouse({}, { services: ['console'] });
  const answer = await rouse.request('/task', {
    method: 'POST',
    headers: { 'Content-Type': 'text/plain' },
    body: '{}',
  });
  expect([answer.status, await answer.json()]).toEqual([
    415,
    { error: expect.stringContaining('Content-Type: application/json') },
  ]);
});
