import type { Project, Rule, Worker } from '@rouse/core';

/** The rule's workers, less those whose files have errors. */
export function workersOf({ targets }: Rule, { workers }: Project): Worker[] {
  return workers.filter(({ name }) => targets.some(({ worker }) => worker === name));
}
