import type { Rouse } from './rouse.ts';

/** Waits until the actions of the event's first task are in these states, and returns the task in full. */
export async function ledgerOf(rouse: Rouse, eventId: string, ...states: string[]) {
  const { tasks } = await rouse.eventWhen(
    eventId,
    (event) => event.tasks[0]?.actions.map(({ state }) => state).join() === states.join(),
  );
  return rouse.task(tasks[0].id);
}

/** Makes every action this much older, clock and all. */
export function ageActions(rouse: Rouse, interval: string) {
  return rouse.sql(`update actions
    set updated_at = updated_at - interval '${interval}', give_up_at = give_up_at - interval '${interval}'`);
}

export function clientEnv(rouse: Rouse) {
  return { ROUSE_URL: rouse.url, ROUSE_API_KEY: rouse.key };
}
