import { createHmac } from 'node:crypto';
import { mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join, relative } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { startServer } from '../stand-ins/server.ts';
import { builtPackage } from '../support/built-package.ts';
import { run } from '../support/cli.ts';
import { createDatabase } from '../support/database.ts';
import { repositoryRoot } from '../support/needs.ts';
import { isolatedEnv } from '../support/project.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';

function filesOf(example: string) {
  const root = join(repositoryRoot, 'examples', example);
  const entries = readdirSync(root, { recursive: true, withFileTypes: true }).filter((entry) =>
    entry.isFile(),
  );
  const paths = entries.map((entry) => relative(root, join(entry.parentPath, entry.name)));
  const sources = paths.filter((path) => !/^\.rouse|^inbox/.test(path));
  return Object.fromEntries(sources.map((path) => [path, readFileSync(join(root, path))]));
}

/** Lets code in that folder `import … from 'rouse'`, as installing the package there would. */
async function linkPackage(dir: string) {
  mkdirSync(join(dir, 'node_modules'));
  symlinkSync((await builtPackage()).dir, join(dir, 'node_modules', 'rouse'));
}

test('the diamond runs with no account', async () => {
  const rouse = await startRouse(filesOf('diamond'));
  await sleepUntil(() => rouse.output().includes('watching files'), 'the watcher');

  await rouse.write({ 'inbox/note.txt': 'to be or not to be\n' });

  await rouse.allEnded(4);
  const [{ id }] = await rouse.tasks('worker=reporter');
  expect((await rouse.task(id)).result).toEqual({
    output: 'The note has 6 words, and the commonest is "to".',
  });
});

test("the plug-in's source, trigger, hydrator and responder all work, and it posts once though an answer is lost", async () => {
  const messages: Record<string, object[]> = {
    1: [{ text: 'The printer is on fire' }],
    2: [{ text: 'Still waiting' }],
  };
  const desk = await startServer({
    rateLimited: () => ({ status: 429 }),
    handle({ method, path, query, headers, body }) {
      if (headers.authorization !== 'Bearer desk-token') return { status: 401 };
      if (path === '/overdue')
        return { status: 200, body: { tickets: query.get('after') === '0' ? [{ id: 2 }] : [], cursor: 2 } };
      const thread = messages[path.split('/')[2]];
      if (method === 'POST') thread.push({ ...JSON.parse(body), url: 'https://desk.example/reply' });
      return { status: 200, body: method === 'POST' ? thread.at(-1) : thread };
    },
  });
  onTestFinished(desk.close);
  desk.inject({ kind: 'drop-answer' }, { on: /POST/ });
  const env = {
    HELPDESK_URL: desk.url,
    HELPDESK_TOKEN: 'desk-token',
    HELPDESK_WEBHOOK_SECRET: 'desk-secret',
  };
  const rouse = await startRouse(filesOf('plugin'), { env });
  const body = JSON.stringify({ ticket: { id: 1, customer: 'c' } });

  expect((await rouse.webhook('helpdesk', { body })).status).toBe(401);
  await rouse.deliver('helpdesk', {
    body,
    headers: { 'X-Signature': createHmac('sha256', 'desk-secret').update(body).digest('hex') },
  });

  expect((await rouse.allEnded(2)).map(({ state }) => state)).toEqual(['completed', 'completed']);
  expect(Object.values(messages).map((thread) => thread.slice(1))).toMatchObject([
    [{ text: 'We are looking into: The printer is on fire' }],
    [{ text: 'We are looking into: Still waiting' }],
  ]);
  await rouse.restart();
  await sleepUntil(
    () => desk.requests.some(({ query }) => query.get('after') === '2'),
    'the trigger to go on from its cursor',
  );
});

test('the program in the docs starts a server from code, with a provider of its own', async () => {
  const page = readFileSync(join(repositoryRoot, 'docs/plugins.md'), 'utf8');
  const [, program] = /```js\n([\s\S]*?)```/.exec(page) ?? [];
  const [, worker] = /```yaml\n([\s\S]*?)```/.exec(page) ?? [];
  const cwd = tempDir({ 'server.mjs': program, 'workers/greeter.yml': worker });
  await linkPackage(cwd);
  const env = { ...isolatedEnv(cwd), DATABASE_URL: await createDatabase(), ROUSE_LOG_LEVEL: 'silent' };

  expect(await run(process.execPath, ['server.mjs'], { cwd, env })).toEqual({
    code: 0,
    stdout: 'Hello, world\n',
    stderr: '',
  });
});
