import type { Outcome, Run } from '../runner.ts';
import { START_ALLOWANCE_MS } from './job-manifest.ts';
import type { Obstacle } from './obstacles.ts';

export interface Patience {
  /** Reports what holds the pod up, if anything is known to. Returns an outcome once it is time to give up. */
  bear(obstacle: Obstacle | undefined): Outcome | undefined;
  /** The worker is running. */
  started(): void;
}

export function createPatience(run: Run, graceMs: number): Patience {
  const limits: Record<Obstacle['outlook'], number> = {
    hopeless: 0,
    doubtful: graceMs,
    'needs-node': Math.min(10 * graceMs, run.worker.timeoutMs),
    queued: Number.POSITIVE_INFINITY,
    slow: START_ALLOWANCE_MS,
  };
  const firstMet = new Map<Obstacle['outlook'], number>();
  let reported: string | undefined;

  function report(reason: string | undefined): void {
    if (reason !== reported) run.waiting(reason);
    reported = reason;
  }

  return {
    bear(obstacle) {
      if (obstacle) report(obstacle.reason);
      const { outlook, reason } = obstacle ?? { outlook: 'slow', reason: 'The pod took too long to start' };
      // Time in a queue is not held against it.
      if (outlook === 'queued') firstMet.clear();
      const since = firstMet.get(outlook) ?? Date.now();
      firstMet.set(outlook, since);
      if (Date.now() - since < limits[outlook]) return undefined;
      return { kind: outlook === 'slow' ? 'lost' : 'failed', reason };
    },
    started() {
      firstMet.clear();
      report(undefined);
    },
  };
}
