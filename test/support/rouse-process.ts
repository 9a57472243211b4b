import { spawn } from 'node:child_process';
import { once } from 'node:events';

export type Env = Record<string, string | undefined>;

export interface LogLine {
  level: string;
  msg: string;
  [field: string]: unknown;
}

/** Starts a built entry point, and resolves once it listens. `onSpawn` gets the way to kill it before that. */
export async function spawnListening(
  name: string,
  argv: string[],
  env: Env,
  onSpawn: (kill: () => Promise<unknown>) => void,
) {
  const child = spawn(process.execPath, argv, { env, stdio: ['ignore', 'pipe', 'pipe'] });
  const exited = once(child, 'close').then(([code]) => code as number | null);
  let stdout = '';
  let stderr = '';
  child.stderr.setEncoding('utf8').on('data', (text) => {
    stderr += text;
  });

  function end(signal: NodeJS.Signals) {
    child.kill(signal);
    return exited;
  }
  onSpawn(() => end('SIGKILL'));

  const url = await new Promise<string>((resolve, reject) => {
    let listening = false;
    child.stdout.setEncoding('utf8').on('data', (text) => {
      stdout += text;
      const found = listening ? undefined : /"url":"([^"]+)".*"msg":"listening"/.exec(stdout)?.[1];
      listening ||= found !== undefined;
      if (found) resolve(found);
    });
    void exited.then((code) => reject(new Error(`${name} exited with ${code}:\n${stderr}${stdout}`)));
  });

  return {
    name,
    url,
    child,
    output: () => stdout + stderr,
    /** Every whole line of stdout, which must be JSON. */
    lines: () =>
      stdout
        .split('\n')
        .slice(0, -1)
        .map((line): LogLine => JSON.parse(line)),
    isRunning: () => child.exitCode === null && child.signalCode === null,
    /** Resolves with its exit code. */
    stop: () => end('SIGTERM'),
    kill: () => end('SIGKILL'),
  };
}

export type RouseProcess = Awaited<ReturnType<typeof spawnListening>>;
