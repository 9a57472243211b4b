import { SECOND } from '@rouse/core';
import type { ServiceContext } from '@rouse/runtime';
import { type Candidacy, openCandidacy } from '@rouse/store';

interface Duties {
  /** `firstTry`: no other replica has been seen to lead, nor has this one led before. */
  onElected(firstTry: boolean): Promise<void>;
  onDeposed(): Promise<void>;
}

/** Leads whenever it holds the advisory lock. Should two replicas both think so, their events have the same ids. */
export function standForElection(context: ServiceContext, duties: Duties): { withdraw(): Promise<void> } {
  const { databaseUrl, log, metrics } = context;
  const leader = metrics.gauge('trigger_leader', '1 on the replica that runs the timers and watchers.');
  let candidacy: Candidacy | undefined;
  let leads = false;
  let firstTry = true;

  async function stepDown(): Promise<void> {
    if (leads) await duties.onDeposed();
    leads = false;
    leader.set(0);
    await candidacy?.close();
    candidacy = undefined;
  }

  async function campaign(): Promise<void> {
    try {
      candidacy ??= await openCandidacy(databaseUrl, 'trigger');
      if ((await candidacy.isLeader()) && !leads) {
        await duties.onElected(firstTry);
        leads = true;
        leader.set(1);
        log.info({}, 'leading');
      }
      firstTry = false;
    } catch (error) {
      await stepDown();
      throw error;
    }
  }

  const campaigning = context.sweep('election', 2 * SECOND, campaign);
  return {
    async withdraw() {
      await campaigning.stop();
      await stepDown();
    },
  };
}
