import { pullRequest, sectionOf } from '@rouse/actions';
import { MAX_CHANGE_BYTES, type Worker } from '@rouse/core';
import type { Outcome } from './runner.ts';

/** A change that policy refuses is still kept for people to read, up to this size. */
const ALWAYS_KEPT_BYTES = 8 * 1024 * 1024;

export function maxPatchBytes({ policy }: Worker): number {
  return Math.min(Math.max(sectionOf(policy, pullRequest).maxSize, ALWAYS_KEPT_BYTES), MAX_CHANGE_BYTES);
}

/** After any other outcome, the program never started, was cancelled, or will run again. */
export function mayHaveEdited(
  outcome: Outcome,
): outcome is Extract<Outcome, { kind: 'exited' | 'timeout' | 'failed' }> {
  return outcome.kind === 'exited' || outcome.kind === 'timeout' || outcome.kind === 'failed';
}
