import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { run } from '../support/cli.ts';
import { available, hasProgram, repositoryRoot } from '../support/needs.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';

const TIMEOUT = 15 * 60_000;

// npm needs this machine's settings to reach its registry, but not those of the `npm test` that runs us.
const inherited = Object.entries(process.env).filter(
  ([name]) => !/^(npm_(?!config_(registry|cafile))|ROUSE_|DATABASE_URL|REDIS_URL|NODE_ENV)/.test(name),
);
const env = { ...Object.fromEntries(inherited), npm_config_prefer_offline: 'true' };

async function succeed(cwd: string, line: string, more = {}) {
  const ran = await run('sh', ['-c', line], { cwd, env: { ...env, ...more } });
  expect(ran.code, `${line}\n${ran.stdout}${ran.stderr}`).toBe(0);
  return ran.stdout;
}

/** A repository of the working tree as git would commit it: nothing installed, nothing built. */
async function bareClone() {
  const dir = tempDir();
  const files = (await succeed(repositoryRoot, 'git ls-files -z --cached --others --exclude-standard')).split(
    '\0',
  );
  for (const file of files.filter((name) => name && existsSync(join(repositoryRoot, name)))) {
    cpSync(join(repositoryRoot, file), join(dir, file));
  }
  await succeed(
    dir,
    'git init -q && git add -A && git -c user.name=test -c user.email=test@example.com commit -qm All',
  );
  return dir;
}

/** Runs a line as a terminal would, in a process group that Ctrl-C reaches whole. */
function startInTerminal(cwd: string, line: string, more = {}) {
  const child = spawn('sh', ['-c', `exec ${line}`], {
    cwd,
    env: { ...env, ROUSE_ADDR: '127.0.0.1:0', ...more },
    detached: true,
  });
  const closed = once(child, 'close');
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  async function interrupt() {
    if (child.exitCode === null && child.signalCode === null) process.kill(-Number(child.pid), 'SIGINT');
    await closed;
  }
  onTestFinished(interrupt);
  function waitFor(pattern: RegExp) {
    const check = () =>
      child.exitCode === null ? pattern.exec(output) : expect.fail(`${line} ended:\n${output}`);
    return sleepUntil(check, { what: `${line} to print ${pattern}`, timeoutMs: TIMEOUT });
  }
  return { waitFor, interrupt, output: () => output };
}

function commandsUnder(heading: string) {
  const readme = readFileSync(join(repositoryRoot, 'README.md'), 'utf8');
  const [, block] = /```sh\n([\s\S]*?)```/.exec(readme.slice(readme.indexOf(heading))) ?? [];
  return block
    .trim()
    .split('\n')
    .map((line) => line.replace(/\s+#.*/, ''));
}

// Each installs every dependency afresh, which takes minutes and a registry.
const canInstall =
  available('git', hasProgram('git')) && available('CI=1, since they are slow', Boolean(process.env.CI));

describe.runIf(canInstall)('from a bare clone', { timeout: TIMEOUT }, () => {
  test("npm start prints a review of the quickstart's pull request, keeps serving, and its suggestions work", async () => {
    const clone = await bareClone();
    const [start] = commandsUnder('# Rouse');
    const terminal = startInTerminal(clone, start);

    await terminal.waitFor(/npx rouse events.*\n/);

    expect(terminal.output()).toMatch(/Event .*: completed[\s\S]*✓ reviewer\/1[\s\S]*comment: dry_run/);
    expect(terminal.output()).toContain('`src/orders.js:16` builds SQL from a variable');
    const [send, events] = terminal.output().match(/npx rouse .*/g) ?? [];
    expect(await succeed(clone, send)).toContain('builds SQL from a variable');
    expect((await succeed(clone, events)).match(/completed/g)).toHaveLength(2);
    await terminal.interrupt();
    expect(await succeed(clone, 'git status --porcelain')).toBe('');
  });

  test.each(['npm pack', 'a git URL'])(
    'the package from %s installs elsewhere, and init, serve and send complete a task',
    async (way) => {
      const clone = await bareClone();
      const prefix = tempDir();
      const home = tempDir({ 'package.json': '{"private":true,"type":"module"}' });
      const PATH = [join(prefix, 'bin'), join(home, 'node_modules/.bin'), env.PATH].join(':');
      const [pack, install, init, serve, send] = commandsUnder('## Your own project');
      if (way === 'npm pack') await succeed(clone, `${pack} && ${install}`, { npm_config_prefix: prefix });
      else await succeed(home, `npm install git+file://${clone}`);

      await succeed(home, init, { PATH });
      const [, url] = await startInTerminal(home, serve, { PATH }).waitFor(/"url":"([^"]+)".*"listening"/);
      expect(await succeed(home, send, { PATH })).toMatch(
        /Task .*: completed[\s\S]*Please say what this changes/,
      );

      const [, script] = /src="\.(\/assets\/[^"]+)"/.exec(await (await fetch(url)).text()) ?? [];
      expect(await (await fetch(url + script)).text()).toContain('Nothing waits for approval');
      if (way === 'a git URL') await checkTypes(home);
    },
  );
});

async function checkTypes(home: string) {
  const compiler = join(repositoryRoot, 'node_modules/.bin/tsc');
  const types = join(repositoryRoot, 'node_modules/@types');
  const program = `import { type Provider, startServer } from 'rouse';
    const provider: Provider = { name: 'p', source: { parse: ({ body }) => ({ event: { type: body.toString(), actor: '', subject: '', attrs: {} } }) } };
    // @ts-expect-error: a responder needs perform
    await startServer({ plugins: [provider, { name: 'q', responder: {} }] });`;
  await succeed(home, 'printf %s "$PROGRAM" > check.ts', { PROGRAM: program });
  await succeed(
    home,
    `${compiler} check.ts --noEmit --strict --module nodenext --types node --typeRoots ${types}`,
  );
  expect(readdirSync(join(home, 'node_modules'))).not.toContain('@rouse');
}
