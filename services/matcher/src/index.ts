import { BUILT_IN_SOURCES, DAY, MINUTE, SECOND } from '@rouse/core';
import { finishBy, type Service } from '@rouse/runtime';
import {
  expireHeldTasks,
  failEventsOfRemovedSources,
  matchBacklog,
  pruneEvents,
  pruneReviews,
  takeOverdueEvents,
} from '@rouse/store';
import { createEventMatcher } from './event-matcher.ts';
import { timeOutJoins } from './joins.ts';

const SWEEP_SIZE = 200;
const SWEEP_AGAIN_MS = 5 * SECOND;

/** Judges events against the rules, and turns them into tasks. */
export const matcher: Service = {
  name: 'matcher',
  consumes: true,
  async start(context) {
    const { db, queues, config, log, metrics } = context;
    const failed = await failEventsOfRemovedSources(db, BUILT_IN_SOURCES);
    if (failed > 0) log.warn({ events: failed }, 'failed events whose source is gone');

    const events = createEventMatcher(context);
    const consumer = queues.consume('match', events.match);
    metrics.reportBacklog('match', () => matchBacklog(db));

    async function matchOverdue(): Promise<boolean> {
      const ids = await takeOverdueEvents(db, SWEEP_SIZE, SWEEP_AGAIN_MS);
      await events.match(ids);
      return ids.length === SWEEP_SIZE;
    }

    async function expireAndPrune(): Promise<boolean> {
      const expired = await expireHeldTasks(db, SWEEP_SIZE);
      const pruned = await pruneEvents(db, config.current().project.settings.retentionDays * DAY, SWEEP_SIZE);
      const forgotten = await pruneReviews(db, SWEEP_SIZE);
      return Math.max(expired, pruned, forgotten) === SWEEP_SIZE;
    }

    const sweeps = [
      context.sweep('events', 2 * SECOND, matchOverdue),
      context.sweep('joins', 2 * SECOND, () => timeOutJoins(context)),
      context.sweep('tidy', MINUTE, expireAndPrune),
    ];

    return {
      async stop(deadline) {
        await finishBy(deadline, Promise.all([consumer.close(), ...sweeps.map((sweep) => sweep.stop())]));
        await finishBy(deadline, events.drain());
      },
    };
  },
};
