import { runInNewContext } from 'node:vm';
import { z } from 'zod';

/**
 * Returns a function that runs synchronous work, all of which together may take `totalMs`, and each call `eachMs`.
 * It gives undefined for work that ran out of time or of stack.
 */
export function createTimeLimit(totalMs: number, eachMs: number): <T>(work: () => T) => T | undefined {
  let leftMs = totalMs;
  return (work) => {
    if (leftMs < 1) return undefined;
    const startedAt = performance.now();
    try {
      // Nothing else in Node can interrupt synchronous code.
      return runInNewContext('work()', { work }, { timeout: Math.floor(Math.min(leftMs, eachMs)) });
    } catch (error) {
      if (error instanceof RangeError || isTimeout(error)) return undefined;
      throw error;
    } finally {
      leftMs -= performance.now() - startedAt;
    }
  };
}

function isTimeout(error: unknown): boolean {
  return z.object({ code: z.literal('ERR_SCRIPT_EXECUTION_TIMEOUT') }).safeParse(error).success;
}
