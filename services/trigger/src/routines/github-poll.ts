import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { DAY, headOf, type PlatformSecrets, type PollState, type SubscriptionTrigger } from '@rouse/core';
import { createItemLister, type PolledItem, repositoryOfRemote } from '@rouse/providers/github';
import type { Configuration } from '@rouse/runtime';
import type { Routine, RoutineContext } from '../routine.ts';
import { digest } from './digest.ts';
import { type Find, offerUntil } from './offer.ts';
import { subscriptionEvent } from './subscription-event.ts';

type Poll = Extract<SubscriptionTrigger, { kind: 'poll' }> & { name: string };

/** An item is forgotten this long after it was last listed. One that stays open stays listed. */
const SEEN_MS = 30 * DAY;
const BODY_LENGTH = 5000;

/** When an item entered a state that it never leaves, and whose listing would therefore grow without end. */
const ENTERED_AT = { all: 'created_at', closed: 'closed_at', merged: 'merged_at' } as const;

export function githubPollRoutine(
  routine: Omit<Routine, 'run'>,
  trigger: Omit<Poll, 'name'>,
  { project, secrets }: Configuration,
): Routine {
  const credentials = secrets.platforms.github ?? {};
  const poll = { ...trigger, name: routine.name };
  return {
    ...routine,
    settings: [routine.settings, credentials],
    async run(context) {
      const repo = poll.repo ?? (await repositoryOf(project.settings.workspace));
      await keepPolling(poll, repo, credentials, context);
    },
  };
}

async function repositoryOf(workspace: string): Promise<string> {
  const asked = promisify(execFile)('git', ['config', '--get', 'remote.origin.url'], { cwd: workspace });
  const remote = await asked.then(({ stdout }) => stdout.trim()).catch(() => '');
  const repo = repositoryOfRemote(remote);
  if (!repo)
    throw new Error(
      `${workspace} has no git remote "origin" to poll. Give the subscription a repo: OWNER/NAME.`,
    );
  return repo;
}

async function keepPolling(
  poll: Poll,
  repo: string,
  credentials: PlatformSecrets,
  context: RoutineContext,
): Promise<void> {
  const { clock, signal } = context;
  const list = createItemLister(credentials);
  while (!signal.aborted) {
    const now = clock.now();
    const updatedSince = poll.state === 'open' ? undefined : new Date(now - SEEN_MS);
    const listed = await list({ repo, items: poll.items, state: poll.state, updatedSince, signal });
    const items = listed
      .filter((item) => isTracked(item, poll.state, now))
      .sort((a, b) => a.number - b.number);
    await offerUntil(now + poll.pollMs, await findNew(poll, repo, items, context), context);
  }
}

function isTracked(item: PolledItem, state: PollState, now: number): boolean {
  return state === 'open' || Date.parse(item[ENTERED_AT[state]]) >= now - SEEN_MS;
}

/** The state holds when each item was last listed, and a key for the listing itself once that has been seeded. */
async function findNew(
  poll: Poll,
  repo: string,
  items: PolledItem[],
  context: RoutineContext,
): Promise<Find[]> {
  const now = context.clock.now();
  const seen = await context.recall();
  const listing = `${repo} ${poll.state} ${poll.items}`;
  const keyOf = (item: PolledItem) => `${listing} ${item.number}`;
  const ageOf = (key: string) => now - Number(seen.get(key) ?? 0);

  const fresh = new Set(seen.has(listing) ? items.filter((item) => !seen.has(keyOf(item))) : []);
  const known = new Set([listing, ...items.filter((item) => !fresh.has(item)).map(keyOf)]);
  const remember = Object.fromEntries([...known].filter((key) => ageOf(key) > DAY).map((key) => [key, now]));
  const forget = [...seen.keys()].filter((key) => !known.has(key) && ageOf(key) > SEEN_MS);
  await context.commit({ remember, forget });
  return [...fresh].map((item) => ({
    key: keyOf(item),
    value: now,
    event: eventFor(poll, keyOf(item), item),
  }));
}

function eventFor({ name, items }: Poll, slot: string, item: PolledItem): Find['event'] {
  const attrs = { ...item, body: headOf(item.body, BODY_LENGTH) };
  return {
    ...subscriptionEvent(name, `github.${items}`, { slot, subject: item.repo, attrs }),
    actor: item.author,
    dedupKey: digest(name, attrs),
    platform: 'github',
  };
}
