import { execFile } from 'node:child_process';
import { builtPackage } from './built-package.ts';
import { isolatedEnv } from './project.ts';
import type { Env } from './rouse-process.ts';

interface Ran {
  code: number;
  stdout: string;
  stderr: string;
}

/** Runs a program to its end, whatever its exit code. */
export function run(program: string, args: string[], options: { cwd: string; env?: Env }) {
  return new Promise<Ran>((resolve) => {
    execFile(program, args, { ...options, maxBuffer: 1e8 }, (error, stdout, stderr) => {
      resolve({ code: error ? Number(error.code) : 0, stdout, stderr });
    });
  });
}

/** The built `rouse` command, as typed in that folder. */
export async function cliIn(cwd: string, env: Env = {}) {
  const { entry } = await builtPackage();
  const isolated = { ...isolatedEnv(cwd), ROUSE_ADDR: undefined };
  return (...args: string[]) =>
    run(process.execPath, [entry('rouse'), ...args], { cwd, env: { ...isolated, ...env } });
}
