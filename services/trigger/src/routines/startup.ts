import type { RoutineContext } from '../routine.ts';
import { subscriptionEvent } from './subscription-event.ts';

export async function announceStartup(
  name: string,
  { launch, recall, commit }: RoutineContext,
): Promise<void> {
  // The delivery id alone would not do: it is forgotten when the event is pruned.
  if ((await recall()).get('launch') === launch) return;
  const event = subscriptionEvent(name, 'app.startup', { slot: launch, attrs: { reason: 'system_startup' } });
  await commit({ events: [event], remember: { launch } });
}
