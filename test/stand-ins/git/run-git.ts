import { execFileSync } from 'node:child_process';

export const GIT_ENV = { PATH: process.env.PATH, GIT_CONFIG_NOSYSTEM: '1' };

interface RunOptions {
  input?: Buffer | string;
  env?: Record<string, string>;
}

export function runGit(dir: string, args: string[], { input, env }: RunOptions = {}): Buffer {
  const options = { input, env: { ...GIT_ENV, GIT_DIR: dir, ...env }, maxBuffer: 2 ** 30 };
  return execFileSync('git', args, { ...options, stdio: 'pipe' });
}

/** The output's one line, or undefined if git says that there is no such thing. */
export function askGit(dir: string, args: string[]): string | undefined {
  try {
    return runGit(dir, args).toString().trim();
  } catch {
    return undefined;
  }
}
