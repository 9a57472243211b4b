import { lastBeatSchema } from '@rouse/store';
import type { RoutineContext } from '../routine.ts';
import { subscriptionEvent } from './subscription-event.ts';

/** Fires at once when Rouse starts, then every interval. However many beats were missed, one makes up for them. */
export async function beat(name: string, intervalMs: number, context: RoutineContext): Promise<void> {
  const { clock, signal, launch } = context;
  while (!signal.aborted) {
    const last = lastBeatSchema.parse((await context.recall()).get('last'));
    const now = clock.now();
    const dueAt = last?.launch === launch ? last.at + intervalMs : now;
    if (now < dueAt) {
      await clock.sleepUntil(dueAt, signal);
      continue;
    }
    const missed = Math.floor((now - dueAt) / intervalMs);
    const slot = `${launch}:after-${last?.at ?? 'none'}`;
    const event = subscriptionEvent(name, 'time.heartbeat', { slot, attrs: {} });
    // A beat that is only a little late counts as on time, so that the rhythm does not drift.
    await context.commit({ events: [event], remember: { last: { at: missed > 0 ? now : dueAt, launch } } });
  }
}
