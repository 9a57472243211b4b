import { tailOf } from '@rouse/core';
import { GitError } from '../run-git.ts';

const TRANSIENT =
  /Could not resolve|Failed to connect|Couldn't connect|timed out|too slow|reset by peer|early EOF|Empty reply|(error:|HTTP) (429|5\d\d)/i;
const REFUSED = /could not read Username|Authentication failed|error: 40[13]/;

export function isTransientFetchFailure(message: string): boolean {
  return TRANSIENT.test(message);
}

export function causeOfFetchFailure(message: string): string {
  if (REFUSED.test(message)) return 'the server wants a token that can read the repository';
  return tailOf(message.trim(), 500);
}

/** Whether git itself gave up, and would again. A checkout can go on without a part that fails this way. */
export function isPermanentGitError(error: unknown): error is GitError {
  return error instanceof GitError && !isTransientFetchFailure(error.stderr);
}
