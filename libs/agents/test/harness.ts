import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import type { AgentName } from '@rouse/core';
import { buildSync } from 'esbuild';
import { onTestFinished } from 'vitest';
import { AGENT_PATH, startApiFor } from '../../../test/support/agent-clis.ts';
import { tempDir } from '../../../test/support/temp-dir.ts';
import { tokenEnv } from '../src/index.ts';

export const KEY = 'key-for-the-stand-in';

/** Bubblewrap as it behaves in a container that forbids user namespaces. */
export const NO_NAMESPACES_BWRAP = `#!/bin/sh
[ "$1" = --help ] && echo '--argv0 --perms --as-pid-1 --ro-bind-fd' && exit
echo 'bwrap: No permissions to create new namespace' >&2
exit 1
`;

const DEFAULT_ACTIONS = { comment: { anyTarget: false }, status: {}, labels: { blocked: [] } };

const [bundle] = buildSync({
  entryPoints: [fileURLToPath(new URL('../src/main.ts', import.meta.url))],
  bundle: true,
  platform: 'node',
  format: 'esm',
  write: false,
}).outputFiles;

type Env = Record<string, string | undefined>;

export function writeFiles(dir: string, files: Record<string, string | object>) {
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, name)), { recursive: true });
    writeFileSync(join(dir, name), typeof content === 'string' ? content : JSON.stringify(content));
  }
}

/** The bundled entry point, with its own home, working directory and model API. It inherits no variables. */
export async function setUp(agent: AgentName, key = KEY) {
  const root = tempDir({
    'rouse-agent.mjs': bundle?.text ?? '',
    'home/.keep': '',
    'work/notes.txt': 'Notes inside.',
  });
  const home = join(root, 'home');
  const workDir = join(root, 'work');
  const api = await startApiFor(agent, key);
  onTestFinished(() => api.close());
  const env = {
    ...api.env,
    ...tokenEnv(`${agent}.test`, key),
    PATH: AGENT_PATH,
    HOME: home,
    TMPDIR: root,
    ROUSE_AGENT_ACTIONS: JSON.stringify(DEFAULT_ACTIONS),
  };

  function start(prompt: string, moreEnv: Env = {}, args: string[] = [agent]) {
    const argv = [join(root, 'rouse-agent.mjs'), ...args];
    const child = spawn(process.execPath, argv, { cwd: workDir, env: { ...env, ...moreEnv } });
    onTestFinished(() => void child.kill());
    child.stdin.on('error', () => child.stdin.destroy()).end(prompt);
    let log = '';
    child.stderr.setEncoding('utf8').on('data', (chunk) => {
      log += chunk;
    });
    const ended = Promise.all([text(child.stdout), once(child, 'close')]).then(([stdout, [exitCode]]) => ({
      exitCode,
      result: stdout === '' ? undefined : JSON.parse(stdout),
      log,
      lastLine: log.trimEnd().split('\n').at(-1),
    }));
    return { child, ended, logSoFar: () => log };
  }

  return {
    api,
    root,
    home,
    workDir,
    env,
    start,
    run: (...args: Parameters<typeof start>) => start(...args).ended,
    /** Everything that the model was sent. */
    seen: () => api.calls.map((call) => call.text).join('\n'),
  };
}
