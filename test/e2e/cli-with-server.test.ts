import { expect, test } from 'vitest';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { cliIn } from '../support/cli.ts';
import { startWorkers } from '../support/endpoint-worker.ts';
import { onPull, startHub } from '../support/github-project.ts';
import { startRouse } from '../support/rouse.ts';

test('the commands find a server by its folder, and show and steer what happens', async () => {
  const shout = `const text = require('fs').readFileSync(0, 'utf8'); console.error('heard', text);
    if (text === 'fail') process.exit(1); if (text === 'hang') setInterval(() => {}, 1e3); console.log(text.toUpperCase())`;
  const worker = { name: 'w', command: [process.execPath, '-e', shout], ...onTest({ auto: false }) };
  const server = await startRouse(
    { ...TEST_SOURCE, 'workers/w.yml': worker, 'ping.json': '{"text":"hello"}' },
    { env: { ROUSE_API_KEY: '' } },
  );
  const rouse = await cliIn(server.dir);
  const json = async (...args: string[]) => JSON.parse((await rouse(...args, '--json')).stdout);

  const held = await json('send', 'ping.json', '--type', 'ping', '--wait');
  expect((await rouse('send', 'ping.json', '--type', 'ping')).stdout).toContain('duplicate');
  expect((await rouse('tasks', '--state', 'held')).stdout).toMatch(
    new RegExp(`^ID +AGE.*\\n${held.tasks[0].id} .* w/1 +held +Held`),
  );
  expect((await rouse('workers')).stdout).toMatch(/\nw +command +0\/1 +0 +1 /);
  expect((await rouse('approve', held.id)).code).toBe(0);
  expect((await rouse('logs', held.id, '-f')).stdout).toBe('heard hello\n');
  expect((await rouse('show', held.id)).stdout).toMatch(
    /^Event .*: completed\n[\s\S]*✓ w\/1[\s\S]*Task .*: completed/,
  );
  expect((await rouse('show', held.tasks[0].id)).stdout).toContain('Prompt\n  hello\n\nOutput\n  HELLO');
  expect(await rouse('retry', held.id)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no write-back to retry'),
  });

  const replay = await json('replay', held.id);
  await expect
    .poll(async () => (await rouse('reject', replay.id)).stdout, { timeout: 30_000 })
    .toContain(': cancelled');

  expect(await rouse('run', 'w', 'quiet', '--wait')).toMatchObject({ code: 0, stdout: 'QUIET\n' });
  expect(await rouse('run', 'w', 'fail', '--wait')).toMatchObject({
    code: 1,
    stdout: expect.stringContaining('exited with code 1'),
  });
  const hanging = await json('run', 'w', 'hang');
  await rouse('cancel', hanging.id);
  await rouse('logs', hanging.id, '--follow');
  expect((await json('events', '--limit', '2')).map(({ state }: { state: string }) => state)).toEqual([
    'skipped',
    'failed',
  ]);
  expect(await rouse('show', 'nonsense')).toMatchObject({
    code: 1,
    stderr: 'rouse: There is no event or task nonsense.\n',
  });

  await server.processes[0].stop();
  expect(await rouse('events')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Is `rouse serve` running?'),
  });
});

test('send --wait exits with 1 where the write-back is blocked, and says how to go on', async () => {
  const { hub, repo } = await startHub();
  const workers = await startWorkers(() => ({ comment: { body: 'Done.' } }));
  const server = await startRouse(
    { ...workers.files({ w: onPull() }), 'pull.json': hub.pullRequestDelivery(repo.addPull()).body },
    { env: { ...hub.env, ROUSE_API_KEY: '' } },
  );
  hub.inject({ kind: 'fail', status: 403, body: { message: 'Resource not accessible' } }, { on: /^POST/ });
  // As in the shell that started it, ROUSE_ADDR names port 0: only the recorded URL can be right.
  const rouse = await cliIn(server.dir, { ...server.env, ...hub.env });

  expect(await rouse('send', 'pull.json', '--wait')).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/Resource not accessible[\s\S]*rouse retry/),
  });
});
