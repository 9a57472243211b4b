import { readFile } from 'node:fs/promises';
import { runResource } from '../../support/run-resource.ts';
import type { SeenRequest } from '../server.ts';
import { checkGraphql } from './check-graphql.ts';
import { descriptionsAvailable } from './install.ts';

type Check = (request: SeenRequest) => string[];

const unchecked: SeenRequest[] = [];
let restCheck: Promise<Check | undefined> | undefined;

export function isGraphqlRequest({ method, path }: SeenRequest): boolean {
  return method === 'POST' && /^(\/api)?\/graphql$/.test(path);
}

/** Requests are checked after the test, so that checking does not slow what the test measures. */
export function queueForCheck(request: SeenRequest): void {
  unchecked.push(request);
}

/** Throws if a request since the last call differs from GitHub's description. file-setup.ts calls it after every test. */
export async function checkGitHubRequests(): Promise<void> {
  const requests = unchecked.splice(0);
  if (requests.length === 0) return;
  restCheck ??= loadRestCheck();
  const checkRest = await restCheck;
  if (!checkRest) return;

  const violations = requests.flatMap((request) => {
    const problems = problemsWith(request, isGraphqlRequest(request) ? checkGraphql : checkRest);
    return problems.map((problem) => `${request.method} ${request.path}: ${problem}`);
  });
  if (violations.length > 0)
    throw new Error(
      `Requests differ from GitHub's description of its API:\n${[...new Set(violations)].join('\n')}`,
    );
}

async function loadRestCheck(): Promise<Check | undefined> {
  if (!descriptionsAvailable()) return undefined;
  // Every test file loads this module, and most never need Ajv.
  const { createRestCheck } = await import('./check-rest.ts');
  return createRestCheck(JSON.parse(await readFile(await runResource('github-operations'), 'utf8')));
}

/** A body or query that cannot be parsed makes the check throw. */
function problemsWith(request: SeenRequest, check: Check): string[] {
  try {
    return check(request);
  } catch (error) {
    return [String(error)];
  }
}
