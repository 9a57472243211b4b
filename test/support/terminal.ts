import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { builtPackage } from './built-package.ts';
import { available, hasProgram } from './needs.ts';
import type { Env } from './rouse-process.ts';

export function hasTerminal() {
  return available('script from util-linux', process.platform === 'linux' && hasProgram('script'));
}

/** Runs the built `rouse` command on a pseudo-terminal. `answer` is called if it asks a question. */
export async function runOnTerminal(args: string[], env: Env, answer?: () => string | Promise<string>) {
  const { entry } = await builtPackage();
  const words = [process.execPath, entry('rouse'), ...args];
  const command = words.map((word) => `'${word.replaceAll("'", "'\\''")}'`).join(' ');
  const child = spawn('script', ['--quiet', '--return', '--command', command, '/dev/null'], {
    env: { PATH: process.env.PATH, ...env },
  });
  let screen = '';
  child.stdout.setEncoding('utf8').on('data', async (text) => {
    screen += text;
    if (screen.endsWith('[y/N] ')) child.stdin.write((await answer?.()) ?? '\n');
  });
  const [code] = await once(child, 'close');
  return { code, screen: screen.replaceAll('\r\n', '\n') };
}
