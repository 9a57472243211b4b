import { SECOND } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import { type Candidacy, openCandidacy } from '@rouse/store';

interface Duties {
  /** `firstTry`: no other replica has been seen to lead, nor has this one led before. */
  onElected(firstTry: boolean): Promise<void>;
  /** The lock went with its session. Nobody else may be able to take it either. */
  onCutOff(): void;
  /** Another replica leads, or this one is stopping. It may be called again and again. */
  onDeposed(): Promise<void>;
}

/** Until then, the lock may still be held by this replica's own broken session. */
const SUCCESSION_MS = 12 * SECOND;

/** Leads whenever it holds the advisory lock. Should two replicas both think so, their events have the same ids. */
export function standForElection(context: ServiceContext, duties: Duties): { withdraw(): Promise<void> } {
  const { databaseUrl, log, metrics } = context;
  const leader = metrics.gauge('trigger_leader', '1 on the replica that runs the timers and watchers.');
  let candidacy: Candidacy | undefined;
  let leads = false;
  let firstTry = true;
  let refusedSince: number | undefined;

  async function stepDown(): Promise<void> {
    leads = false;
    refusedSince = undefined;
    leader.set(0);
    await candidacy?.close();
    candidacy = undefined;
  }

  async function campaign(): Promise<void> {
    try {
      candidacy ??= await openCandidacy(databaseUrl, 'trigger');
      if (!(await candidacy.isLeader())) {
        refusedSince ??= performance.now();
        if (performance.now() - refusedSince > SUCCESSION_MS) await duties.onDeposed();
      } else if (!leads) {
        await duties.onElected(firstTry);
        leads = true;
        leader.set(1);
        log.info({}, 'leading');
      }
      firstTry = false;
    } catch (error) {
      if (leads) duties.onCutOff();
      await stepDown();
      throw error;
    }
  }

  const campaigning = context.sweep('election', 2 * SECOND, campaign);
  return {
    async withdraw() {
      await campaigning.stop();
      await duties.onDeposed();
      await stepDown();
    },
  };
}
