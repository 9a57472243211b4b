import {
  DeniedError,
  MINUTE,
  messageOf,
  NotApplicableError,
  PermanentError,
  SECOND,
  WaitError,
} from '@rouse/core';
import type { ActionOutcome } from '@rouse/store';

const LONGEST_BACKOFF_MS = 5 * MINUTE;

/** `failuresBefore` counts the transient failures since the action last made progress. */
export function outcomeOfError(error: unknown, failuresBefore: number): ActionOutcome {
  const reason = messageOf(error);
  if (error instanceof DeniedError) return { state: 'denied', reason };
  if (error instanceof NotApplicableError) return { state: 'skipped', reason };
  if (error instanceof PermanentError) return { state: 'blocked', reason };
  if (error instanceof WaitError)
    return { state: 'pending', reason, retryInMs: error.delayMs(), failures: failuresBefore };
  const retryInMs = Math.min(SECOND * 1.5 ** failuresBefore, LONGEST_BACKOFF_MS);
  return { state: 'pending', reason, retryInMs, failures: failuresBefore + 1 };
}
