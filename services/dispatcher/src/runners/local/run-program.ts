import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { constants, devNull } from 'node:os';
import { finished } from 'node:stream/promises';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { messageOf, SECOND } from '@rouse/core';
import { programNotFound, RESULT_TOO_LARGE } from '../outcomes.ts';
import { createResultBuffer } from '../result-buffer.ts';
import type { Outcome } from '../runner.ts';
import { createDeadMansSwitch } from './dead-mans-switch.ts';
import { endProcessGroup } from './process-group.ts';
import { closeDescriptors, openStdio, type Stdio } from './stdio.ts';

export interface Launch {
  argv: string[];
  env: NodeJS.ProcessEnv;
  cwd: string;
  /** A private folder, for the pipes. */
  scratch: string;
  inputFile?: string;
  log(text: string): void;
  /** Its reason is the outcome to end with. */
  signal: AbortSignal;
}

/** How long output may still come once the program has exited: a child of its may hold the pipes for ever. */
const DRAIN_MS = SECOND;

/** Runs a program in a process group of its own. Nothing of that group is left when this resolves. */
export async function runProgram(launch: Launch): Promise<Outcome> {
  const [program = '', ...args] = launch.argv;
  const stdio = await openStdio(launch.scratch, launch.inputFile ?? devNull);
  const guard = createDeadMansSwitch(['kill', '-s', 'KILL', '--'], {});
  try {
    if (launch.signal.aborted) return launch.signal.reason;
    const child = spawn(program, args, {
      env: launch.env,
      cwd: launch.cwd,
      detached: true,
      stdio: stdio.descriptors,
    });
    if (child.pid === undefined) throw (await once(child, 'error'))[0];
    guard.arm(`-${child.pid}`);
    closeDescriptors(stdio);
    return await supervise(child, child.pid, stdio, launch);
  } catch (error) {
    return startFailure(program, error);
  } finally {
    closeDescriptors(stdio);
    stdio.stdout.destroy();
    stdio.stderr.destroy();
    guard.disarm();
  }
}

async function supervise(child: ChildProcess, pid: number, stdio: Stdio, launch: Launch): Promise<Outcome> {
  const result = createResultBuffer();
  const drained = Promise.allSettled([finished(stdio.stdout), finished(stdio.stderr)]);
  stdio.stderr.setEncoding('utf8').on('data', launch.log);

  let tooLarge = false;
  const ending = await new Promise<number | Outcome>((resolve) => {
    stdio.stdout.on('data', (chunk: Buffer) => {
      if (result.add(chunk)) return;
      tooLarge = true;
      stdio.stdout.destroy();
      resolve(RESULT_TOO_LARGE);
    });
    child.on('exit', (code, signal) => resolve(code ?? 128 + constants.signals[signal ?? 'SIGKILL']));
    launch.signal.addEventListener('abort', () => resolve(launch.signal.reason));
  });

  // The extra turn reads what the pipes hold, should a busy event loop have run the timer first.
  const drain = () => Promise.race([drained, sleep(DRAIN_MS, undefined, { ref: false }).then(nextTurn)]);
  if (typeof ending === 'number') await drain();
  await endProcessGroup(pid);
  await drain();

  if (typeof ending !== 'number')
    return ending.kind === 'timeout' ? { ...ending, stdout: result.text() } : ending;
  return tooLarge ? RESULT_TOO_LARGE : { kind: 'exited', exitCode: ending, stdout: result.text() };
}

function startFailure(program: string, error: unknown): Outcome {
  const code = error instanceof Error && 'code' in error ? error.code : undefined;
  const cannotStart = `The program "${program}" could not start`;
  switch (code) {
    case 'ENOENT':
      return programNotFound(program, 'on this machine (or the interpreter on its #! line was not)');
    case 'EACCES':
      return { kind: 'failed', reason: `${cannotStart}: it is not executable (try chmod +x)` };
    case 'E2BIG':
      return { kind: 'failed', reason: `${cannotStart}: an argument or variable is over 128 KiB` };
    // Node's message would quote the value, which may be a secret.
    case 'ERR_INVALID_ARG_VALUE':
      return { kind: 'failed', reason: `${cannotStart}: an argument or variable holds a NUL character` };
    case 'EAGAIN':
    case 'EMFILE':
    case 'ENOMEM':
      return { kind: 'wait', reason: `${cannotStart}: this machine has no room for it (${code})` };
    default:
      return { kind: 'failed', reason: `${cannotStart}: ${messageOf(error)}` };
  }
}
