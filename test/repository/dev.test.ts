import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFailed, onTestFinished, test } from 'vitest';
import { hasBrowser, launchBrowser } from '../support/browser.ts';
import { run } from '../support/cli.ts';
import { copyCheckout } from '../support/copy-checkout.ts';
import { available, hasProgram } from '../support/needs.ts';
import { isolatedEnv } from '../support/project.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';

const SERVER_SOURCE = 'services/console/src/index.ts';

/** Runs `npm run dev` as a terminal would, in a process group that Ctrl-C reaches whole. */
function startDev(dir: string) {
  const env = { ...isolatedEnv(tempDir()), npm_config_update_notifier: 'false' };
  const child = spawn('npm', ['run', 'dev'], { cwd: dir, env, detached: true });
  const closed = once(child, 'close');
  const isRunning = () => child.exitCode === null && child.signalCode === null;
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));

  async function interrupt() {
    if (isRunning()) process.kill(-Number(child.pid), 'SIGINT');
    await closed;
  }
  onTestFailed(() => console.log(output));
  onTestFinished(interrupt);

  let readUpTo = 0;
  /** Waits for the pattern in what was printed after the last match, and returns its first group. */
  async function nextOutput(pattern: RegExp) {
    const match = await sleepUntil(
      () => (isRunning() ? pattern.exec(output.slice(readUpTo)) : expect.fail('npm run dev ended')),
      `npm run dev to print ${pattern}`,
    );
    readUpTo += match.index + match[0].length;
    return match[1] ?? '';
  }

  async function addresses() {
    const page = await nextOutput(/Console, with hot reload +(\S+)\n/);
    const server = await nextOutput(/API and webhooks +(\S+)\n/);
    const keyFile = await nextOutput(/API key +(\S+)\n/);
    return { page, server, keyFile, key: readFileSync(keyFile, 'utf8').trim() };
  }
  return { env, nextOutput, addresses, interrupt };
}

/** The names of the processes that work in the folder, as Postgres does in its data folder. */
function processesIn(dir: string): string[] {
  return readdirSync('/proc').flatMap((pid) => {
    try {
      const isInside = /^\d+$/.test(pid) && readlinkSync(`/proc/${pid}/cwd`).startsWith(dir);
      return isInside ? readFileSync(`/proc/${pid}/comm`, 'utf8').trim() : [];
    } catch {
      // It has ended, or is another user's.
      return [];
    }
  });
}

const canRun = available('git', hasProgram('git')) && available('Linux', process.platform === 'linux');

describe.runIf(canRun)('npm run dev', () => {
  test('survives broken code, restarts with each change, and leaves no process after Ctrl-C', async () => {
    const dir = copyCheckout();
    const original = readFileSync(join(dir, SERVER_SOURCE), 'utf8');
    const addToServer = (code: string) => writeFileSync(join(dir, SERVER_SOURCE), `${original}${code}\n`);

    addToServer('const = 1;');
    const dev = startDev(dir);
    await dev.nextOutput(/The build failed/);
    addToServer('');
    const { page, server, key } = await dev.addresses();
    const listEvents = (url: string) =>
      fetch(new URL('events', url), { headers: { authorization: `Bearer ${key}` } });
    const send = await dev.nextOutput(/To send an event: (.+)\n/);
    expect(await run('sh', ['-c', send], { cwd: dir, env: dev.env })).toMatchObject({ code: 0 });

    addToServer('const = 2;');
    await dev.nextOutput(/console\/src\/index\.ts:\d+[\s\S]*The build failed/);
    expect((await listEvents(server)).status).toBe(200);

    addToServer("throw new Error('a bug at start');");
    await dev.nextOutput(/The server exited with 1/);

    addToServer("console.log('the new code runs');");
    await dev.nextOutput(/the new code runs[\s\S]*Restarted/);
    expect(await (await listEvents(page)).json()).toMatchObject([{ state: 'completed' }]);

    expect(processesIn(dir)).toEqual(expect.arrayContaining(['postgres', 'esbuild']));
    await dev.interrupt();
    expect(processesIn(dir)).not.toContain('postgres');
    await sleepUntil(() => processesIn(dir).length === 0, 'every process to end');
  });

  test.runIf(hasBrowser())("swaps a component of the console, and keeps the page's state", async () => {
    const dir = copyCheckout();
    const { page: url, key, keyFile } = await startDev(dir).addresses();
    const browser = await launchBrowser();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(url);
    await page.getByLabel('API key').fill(key);

    const signIn = join(dir, 'services/console/web/src/pages/sign-in.tsx');
    const edited = readFileSync(signIn, 'utf8').replace('</h1>', '</h1><h2>Edited</h2>');
    // Without truncating, or the watcher could read the file while it is empty.
    writeFileSync(signIn, edited, { flag: 'r+' });
    await page.getByRole('heading', { name: 'Edited' }).waitFor();
    expect(await page.getByLabel('API key').inputValue()).toBe(key);

    await page.getByRole('button', { name: 'Sign in' }).click();
    await page.getByRole('navigation', { name: 'Sections' }).waitFor();
    expect((await fetch(`${url}@fs${keyFile}`)).status).toBe(403);
  });
});
