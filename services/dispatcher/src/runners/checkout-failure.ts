import type { CheckoutSource } from '@rouse/core';
import { causeOfFetchFailure, isTransientFetchFailure } from '@rouse/git';
import type { Outcome } from './runner.ts';

/** The outcome of a failed checkout, judged by git's message. */
export function checkoutFailure({ url, revision }: CheckoutSource, message: string): Outcome {
  return {
    kind: isTransientFetchFailure(message) ? 'lost' : 'failed',
    reason: `Could not check out ${revision} of ${url}: ${causeOfFetchFailure(message)}`,
  };
}
