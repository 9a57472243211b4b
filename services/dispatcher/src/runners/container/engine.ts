import { execFile } from 'node:child_process';
import { MINUTE, SECOND } from '@rouse/core';

export interface Engine {
  name: 'docker' | 'podman';
  /** Resolves with its stdout; rejects with its own words. */
  call(args: string[], options?: CallOptions): Promise<string>;
}

interface CallOptions {
  env?: Record<string, string>;
  /** Replaces the usual time limit of a minute. */
  signal?: AbortSignal;
}

/** The first engine that answers. An installed `docker` is often a client with no daemon behind it. */
export async function findEngine(env: NodeJS.ProcessEnv): Promise<Engine | undefined> {
  for (const name of ['docker', 'podman'] as const) {
    const engine = createEngine(name, env);
    try {
      await engine.call(['ps', '--quiet'], { signal: AbortSignal.timeout(30 * SECOND) });
      return engine;
    } catch {
      // Try the next.
    }
  }
  return undefined;
}

function createEngine(name: Engine['name'], hostEnv: NodeJS.ProcessEnv): Engine {
  return {
    name,
    call: (args, { env, signal = AbortSignal.timeout(MINUTE) } = {}) =>
      new Promise((resolve, reject) => {
        execFile(name, args, { env: { ...hostEnv, ...env }, signal }, (error, stdout, stderr) => {
          if (error) reject(new Error(lastWords(stderr) || `${name} ${args[0]} ended with ${error.code}`));
          else resolve(stdout.trim());
        });
      }),
  };
}

/** The error comes after any progress lines, and before docker's pointer to its help. */
function lastWords(stderr: string): string | undefined {
  return stderr.split('\n').findLast((line) => line.trim() !== '' && !line.includes('--help'));
}
