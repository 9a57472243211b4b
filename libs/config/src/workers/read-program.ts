import type { Program } from '@rouse/core';
import type { Entry } from '../yaml/entry.ts';
import type { WrittenWorker } from './worker-schema.ts';

const PROGRAM_KEYS = ['agent', 'command', 'endpoint'] as const;

/** mecha's name for its own image, which runs Claude, stands for the stock image. */
export function isStockImage(image: string | undefined): boolean {
  return /^mecha-worker(:[\w.-]+)?$/.test(image ?? '');
}

export function readProgram(written: WrittenWorker, entry: Entry): Program | undefined {
  const [first, second] = PROGRAM_KEYS.filter((key) => written[key] !== undefined);
  if (second) return entry.at(second).error(`A worker runs one program. Remove "${first}" or "${second}".`);

  const { agent, command, endpoint, docker } = written;
  if (agent) return { kind: 'agent', agent };
  if (command) return readCommand(command, entry.at('command'));
  if (endpoint) {
    const unused = ['docker', 'kubernetes', 'env', 'token', 'checkout'].filter((key) => entry.at(key).value);
    for (const key of unused) entry.at(key).warn(`"${key}" has no effect on an endpoint. Remove it.`);
    return { kind: 'endpoint', url: endpoint };
  }
  if (docker?.image)
    return isStockImage(docker.image) ? { kind: 'agent', agent: 'claude' } : { kind: 'image' };
  return entry.error('This worker has nothing to run. Add "agent", "command", "endpoint" or "docker.image".');
}

function readCommand(argv: string[], entry: Entry): Program | undefined {
  if (argv[0]?.trim() === '') return entry.error('"command" must start with the name of a program.');
  if (Array.isArray(entry.value) || !/\s/.test(argv.join(''))) return { kind: 'command', argv };
  return entry.error(
    'No shell splits "command" into words. Write a list, such as [node, review.mjs] or [sh, -c, "…"].',
  );
}
