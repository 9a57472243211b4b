import { readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SAMPLE_DIFF } from '../stand-ins/github.ts';
import { cliIn } from '../support/cli.ts';
import { createDatabase, query } from '../support/database.ts';
import { onPull, startHub } from '../support/github-project.ts';
import { type Files, writeFiles } from '../support/project.ts';
import { hasRedis, startRedis } from '../support/redis.ts';
import { tempDir } from '../support/temp-dir.ts';

async function folderOf(files: Files, env = {}) {
  const dir = tempDir();
  await writeFiles(dir, files);
  return { dir, rouse: await cliIn(dir, env) };
}

describe('with no server', () => {
  test('help names every command, and a wrong command line exits with 2', async () => {
    const { rouse } = await folderOf({});
    const help = await rouse('--help');
    const listed = [...help.stdout.matchAll(/^ {2}([a-z]+) [[<]/gm)].map(([, name]) => name);
    const documented = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');

    expect(listed).toEqual(expect.arrayContaining(['serve', 'explain', 'doctor', 'logs', 'replay']));
    expect(listed.filter((name) => name !== 'help' && !documented.includes(`\`${name}`))).toEqual([]);
    expect(await rouse('evnts')).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Did you mean events?'),
    });
    expect(await rouse('show')).toMatchObject({ code: 2, stderr: expect.stringContaining("argument 'id'") });
    expect(await rouse('serve', '--only', 'ingres')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no service "ingres"'),
    });
    expect(await rouse('events')).toMatchObject({ code: 1, stderr: expect.stringContaining('no API key') });
    expect(await rouse('validate', 'typo')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('no folder'),
    });
  });

  test('init writes a valid project with a secret of its own, and never overwrites', async () => {
    const { dir, rouse } = await folderOf({ 'app/.gitignore': 'build/' });

    expect((await rouse('init', 'app')).code).toBe(0);

    expect(await rouse('validate', 'app')).toMatchObject({
      code: 0,
      stdout: 'Valid: 1 worker, 1 rule, 0 warnings.\n',
    });
    expect(statSync(join(dir, 'app/secrets.yml')).mode & 0o777).toBe(0o600);
    expect(readFileSync(join(dir, 'app/.gitignore'), 'utf8')).toBe('build/\n.rouse/\nsecrets.yml\n');
    expect(await rouse('init', 'app')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Nothing was written'),
    });
  });

  test('validate gives file, line and fix, and exits with 1 only for errors', async () => {
    const { dir, rouse } = await folderOf({ 'workers/w.yml': 'name: w\ncommand: [x]\ntimout: 5m\n' });
    expect(await rouse('validate')).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/w\.yml:3.*timeout/),
    });

    await writeFiles(dir, { 'workers/w.yml': 'name: w\ncommand: [x]\npolicy: { dryrun: true }\n' });
    const { code, stdout } = await rouse('validate', '--json');
    expect([code, JSON.parse(stdout)]).toMatchObject([
      1,
      { valid: false, problems: [{ severity: 'error', line: 3 }] },
    ]);
  });

  test('a plug-in that is no provider is a config error', async () => {
    const { rouse } = await folderOf({
      'rouse.yaml': { plugins: ['./p.mjs'] },
      'p.mjs': "export default { name: 'p', source: {} };",
    });
    expect(await rouse('validate')).toMatchObject({
      code: 1,
      stdout: expect.stringMatching(/p\.mjs.*source\.parse: expected a function/),
    });
  });

  test('explain prints verdicts and prompts with no secrets and no network, unless asked to hydrate', async () => {
    const { hub, repo } = await startHub();
    const files = {
      'workers/a.yml': {
        name: 'a',
        command: ['x'],
        ...onPull({ prompt: '{{.title}}: {{.diff}}', auto: false }),
      },
      'workers/b.yml': { name: 'b', command: ['x'], ...onPull({ filter: { base_branch: 'release' } }) },
      'pull.json': hub.pullRequestDelivery(repo.addPull({ title: 'Hi \u001b[2J' })).body,
    };
    const { stdout } = await (await folderOf(files)).rouse('explain', 'pull.json');
    expect(stdout).toMatch(/✓ a\/1.*\n.*✗ b\/1: .*base_branch.*main/);
    expect(stdout).toContain(
      'Prompt for a, from a/1 (held for approval)\n  Hi \uFFFD[2J: (diff: not fetched; add --hydrate)',
    );

    const hydrated = await (await folderOf(files, hub.env)).rouse(
      'explain',
      'pull.json',
      '--hydrate',
      '--json',
    );
    expect(JSON.parse(hydrated.stdout).tasks).toMatchObject([
      { worker: 'a', prompt: `Hi \u001b[2J: ${SAMPLE_DIFF}` },
    ]);
  });

  test("explain takes a Cue event's payload too", async () => {
    const subscriptions = [
      {
        name: 's',
        event: 'task.pending',
        watch: '*.md',
        filter: { taskCount: '>=3' },
        prompt: '{{CUE_TASK_COUNT}} left on {{GIT_BRANCH}}',
      },
    ];
    const { rouse } = await folderOf({
      'workers/w.yml': { name: 'w', command: ['x'] },
      'cue.yaml': { subscriptions },
      'p.json': '{"taskCount":4}',
      '.git/HEAD': 'ref: refs/heads/next\n',
    });
    expect((await rouse('explain', 'p.json', '-s', 'cue', '-t', 'task.pending')).stdout).toContain(
      '4 left on next',
    );
  });

  test.each([
    ['absent.json', 'There is no file absent.json.'],
    ['workers', 'workers is a folder.'],
    ['list.json -s cue -t task.pending', 'the file must hold a JSON object'],
    ['opened.json -t pull_request.closed', 'This body is a pull_request.opened'],
  ])('explain %s says what is wrong', async (args, message) => {
    const { rouse } = await folderOf({
      'workers/w.yml': { name: 'w', command: ['x'], ...onPull() },
      'list.json': '[]',
      'opened.json': '{"action":"opened","pull_request":{}}',
    });
    expect(await rouse('explain', ...args.split(' '))).toMatchObject({
      code: 1,
      stderr: expect.stringContaining(message),
    });
  });

  test('schema prints JSON Schema, and migrate migrates', async () => {
    const DATABASE_URL = await createDatabase();
    const { rouse } = await folderOf({}, { DATABASE_URL });
    expect(JSON.parse((await rouse('schema', 'worker')).stdout).properties).toHaveProperty('max_concurrent');
    expect((await rouse('migrate')).code).toBe(0);
    expect(await query(DATABASE_URL, 'select * from events')).toEqual([]);
  });
});

describe('doctor', () => {
  const findings = ({ stdout }: { stdout: string }) =>
    Object.fromEntries(
      JSON.parse(stdout).map(({ name, ok, detail }: Record<string, string>) => [name, `${ok} ${detail}`]),
    );

  test('passes a project that works', async () => {
    const { hub } = await startHub();
    const { rouse } = await folderOf(
      { 'workers/w.yml': { name: 'w', command: ['cat'], ...onPull() } },
      hub.env,
    );
    const ran = await rouse('doctor', '--json');
    expect([ran.code, findings(ran)]).toEqual([
      0,
      {
        config: 'true 1 worker, 0 warnings',
        database: expect.stringMatching(/^true .*18/),
        github: expect.stringMatching(/^true .*rouse-user/),
        'worker w': expect.stringMatching(/^true .*bin\/cat/),
      },
    ]);
  });

  test.runIf(hasRedis())('names each thing that does not, and shows no secret', async () => {
    const { hub } = await startHub();
    const redis = await startRedis(['--maxmemory-policy', 'allkeys-lru']);
    const database = new URL(await createDatabase());
    database.password = 'the-wrong-password';
    const env = {
      ...hub.env,
      ROUSE_GITHUB_TOKEN: 'a-revoked-token',
      DATABASE_URL: database.href,
      REDIS_URL: redis.url,
      PATH: '',
    };
    const { rouse } = await folderOf(
      {
        'workers/w.yml': { name: 'w', agent: 'codex', token: 'codex.work' },
        'workers/x.yml': { command: ['./nope'] },
      },
      env,
    );

    const ran = await rouse('doctor', '--json');

    expect([ran.code, findings(ran)]).toMatchObject([
      1,
      {
        'worker x': expect.stringMatching(/^false .*nope/),
        database: expect.stringMatching(/^false .*password/),
        redis: expect.stringMatching(/^false .*noeviction/),
        github: expect.stringMatching(/^false .*401/),
        'tokens.codex.work': expect.stringMatching(/^false /),
        codex: expect.stringMatching(/^false .*npm install -g @openai\/codex/),
      },
    ]);
    expect(ran.stdout).not.toMatch(/the-wrong-password|a-revoked-token/);
  });
});
