import { spawn } from 'node:child_process';

export interface DeadMansSwitch {
  /** From now on, the dispatcher's death runs the command with `target` as its last argument. */
  arm(target: string): void;
  disarm(): void;
}

// The second read fails when the pipe closes without a line: the kernel closes it even after `kill -9`.
const SCRIPT = 'read -r target && [ -n "$target" ] && { read -r _ || "$@" "$target"; }';

/** A waiting shell that cleans up if this process dies. A program would otherwise run beside its own retry. */
export function createDeadMansSwitch(command: string[], env: NodeJS.ProcessEnv): DeadMansSwitch {
  const shell = spawn('/bin/sh', ['-c', SCRIPT, 'rouse-guard', ...command], {
    env,
    cwd: '/',
    detached: true,
    stdio: ['pipe', 'ignore', 'ignore'],
  });
  // Losing the guard is no reason to fail the task that it guards.
  shell.on('error', () => {});
  shell.stdin.on('error', () => {});

  return {
    arm: (target) => void shell.stdin.write(`${target}\n`),
    disarm: () => void shell.stdin.end('\n'),
  };
}
