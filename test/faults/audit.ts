import type { ListedEventView } from '@rouse/console/schemas';
import { textOf } from '../support/github-project.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { type Installation, SLOTS } from './installation.ts';
import type { Delivery } from './traffic.ts';

/** Waits for the work to end, then lists every broken promise, from what senders, workers and platforms saw. */
export async function audit(installation: Installation, deliveries: Delivery[]) {
  const { rouse } = installation;
  await sleepUntil(() => isQuiet(installation), {
    what: 'every event to end',
    timeoutMs: 300_000,
    intervalMs: 1000,
  });
  const events = await allEvents(installation);
  const leaks = (await rouse.workers()).filter(({ running, pending }) => running + pending > 0);
  const violations = [
    ...auditEvents(events, deliveries),
    ...auditRuns(installation, events),
    ...auditEffects(installation, deliveries),
    ...leaks.map(({ name }) => `slot leaked: ${name}`),
  ];
  const tasks = events.flatMap((event) => event.tasks);
  return {
    violations,
    events: events.length,
    tasks: tasks.length,
    retries: tasks.filter(({ attempts }) => attempts > 1).length,
  };
}

// Chains move from state to state between the questions, so it takes two quiet rounds.
async function isQuiet({ rouse }: Installation) {
  for (const state of ['received', 'matched', 'dispatched', 'received', 'matched', 'dispatched']) {
    const active: ListedEventView[] = await rouse.get(`/events?state=${state}&limit=20`);
    if (active.some(({ source }) => source !== 'cron')) return false;
  }
  return true;
}

async function allEvents({ rouse }: Installation) {
  const events = await rouse.events();
  for (let page = events; page.length > 0; events.push(...page))
    page = await rouse.events(`before=${page.at(-1)?.id}`);
  return events;
}

function groupBy<T>(items: T[], keyOf: (item: T) => unknown) {
  const groups = new Map<unknown, T[]>();
  for (const item of items) groups.set(keyOf(item), [...(groups.get(keyOf(item)) ?? []), item]);
  return (key: unknown) => groups.get(key) ?? [];
}

function* auditEvents(events: ListedEventView[], deliveries: Delivery[]) {
  const eventsOf = groupBy(events, (event) => event.delivery_id);
  for (const { id, accepted } of deliveries) {
    const found = eventsOf(id);
    if (found.length !== 1) yield `not one event: ${id} has ${found.length}`;
    else if (found[0].state !== 'completed')
      yield `not completed: ${id} is ${found[0].state}, ${found[0].reason}`;
    else if (accepted.some((eventId) => eventId !== found[0].id))
      yield `lost: ${id} was accepted as ${accepted}`;
  }
  const ticks = events
    .filter(({ source }) => source === 'cron')
    .map(({ attrs }) => Date.parse(String(attrs?.tick_time)));
  ticks.sort((a, b) => a - b);
  for (const [index, tick] of ticks.slice(1).entries()) {
    if (tick - ticks[index] !== 1000) yield `not one tick a second: ${tick - ticks[index]} ms before ${tick}`;
  }
}

function* auditRuns({ workers }: Installation, events: ListedEventView[]) {
  const callsOf = groupBy(workers.calls, (call) => call.id);
  for (const { id, history, state } of events.flatMap(({ tasks }) => tasks)) {
    const runs = callsOf(id).length;
    const recordedRetries = history.filter(({ outcome }) => outcome === 'lost').length;
    if (state !== 'completed' || runs === 0) yield `did not run: task ${id} is ${state}`;
    if (runs > 1 + recordedRetries)
      yield `ran unrecorded: task ${id} ran ${runs} times, with ${recordedRetries} retries`;
  }
  for (const [worker, slots] of Object.entries(SLOTS)) {
    const most = workers.mostAtOnce.get(worker) ?? 0;
    if (most > slots) yield `max_concurrent exceeded: ${worker} ran ${most} at once`;
  }
}

function* auditEffects({ gitlab, workers }: Installation, deliveries: Delivery[]) {
  const notesOf = groupBy(gitlab.state.notes, textOf);
  const joinsOf = groupBy(workers.callsTo('join'), (call) => call.prompt);
  for (const { id, kind, item } of deliveries) {
    const posts = kind === 'gitlab' ? notesOf(id) : item?.comments;
    if (posts && posts.length !== 1) yield `not one comment: ${id} has ${posts.length}`;
    const joins = new Set(joinsOf(`${id}\n---\n${id}`).map((call) => call.id));
    if (kind === 'diamond' && joins.size !== 1) yield `not one join: ${id} has ${joins.size}`;
  }
}
