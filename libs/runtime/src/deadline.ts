import { once } from 'node:events';
import { formatDuration } from '@rouse/core';

/** Rejects if `work` takes longer than `ms`. The work itself goes on. */
export async function withDeadline<T>(work: Promise<T>, ms: number, who: string): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`${who} did not answer within ${formatDuration(ms)}`)), ms);
  });
  try {
    return await Promise.race([work, late]);
  } finally {
    clearTimeout(timer);
  }
}

/** Waits for `work`, but no longer than until `deadline` aborts. */
export async function finishBy(deadline: AbortSignal, work: Promise<unknown>): Promise<void> {
  await Promise.race([work, deadline.aborted || once(deadline, 'abort')]);
}
