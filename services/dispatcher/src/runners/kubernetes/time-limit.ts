/**
 * Gives `work` a signal that aborts with `parent` or after `ms`. On Node 20, `AbortSignal.any` leaks under a
 * long-lived parent, and lets a timeout among its sources be collected before it fires.
 */
export async function withTimeLimit<T>(
  ms: number,
  parent: AbortSignal,
  work: (signal: AbortSignal) => Promise<T>,
): Promise<T> {
  const controller = new AbortController();
  const abort = () => controller.abort();
  const timer = setTimeout(abort, ms);
  if (parent.aborted) abort();
  parent.addEventListener('abort', abort);
  try {
    return await work(controller.signal);
  } finally {
    clearTimeout(timer);
    parent.removeEventListener('abort', abort);
  }
}
