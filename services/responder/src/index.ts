import { MINUTE, SECOND } from '@rouse/core';
import { createLanes, finishBy, type Service } from '@rouse/runtime';
import {
  countBlockedActions,
  countHeldActions,
  dueWriteBacks,
  expireHeldActions,
  giveUpOnActions,
  respondBacklog,
} from '@rouse/store';
import { createWriteBack } from './write-back.ts';

/** How many tasks may be writing back to one platform, and how many may wait for that. */
const CONCURRENCY = 8;
const MAX_WAITING = 500;

const SWEEP_SIZE = 200;

/** Applies policy to each planned action, performs it, and records how that went. */
export const responder: Service = {
  name: 'responder',
  consumes: true,
  async start(context) {
    const { db, queues, log, metrics } = context;
    const exiting = new AbortController();
    const writeBack = createWriteBack(context, exiting.signal);
    const lanes = createLanes({ concurrency: CONCURRENCY, maxWaiting: MAX_WAITING, log });

    async function takeDue(taskIds?: string[]): Promise<void> {
      for (const { taskId, platform } of await dueWriteBacks(db, MAX_WAITING, taskIds)) {
        lanes.offer(platform, taskId, () => writeBack(taskId));
      }
    }

    const blocked = metrics.gauge(
      'actions_blocked',
      'Actions that met a permanent error and wait for a retry.',
    );
    metrics.onScrape(async () => blocked.set(await countBlockedActions(db)));
    const held = metrics.gauge('actions_held', "Actions that wait for a person's approval.");
    metrics.onScrape(async () => held.set(await countHeldActions(db)));
    metrics.reportBacklog('respond', () => respondBacklog(db));

    const consumer = queues.consume('respond', takeDue);
    const sweeps = [
      context.sweep('actions', SECOND, () => takeDue()),
      context.sweep('give-up', MINUTE, async () => (await giveUpOnActions(db, SWEEP_SIZE)) === SWEEP_SIZE),
      context.sweep('holds', MINUTE, async () => (await expireHeldActions(db, SWEEP_SIZE)) === SWEEP_SIZE),
    ];

    return {
      async stop(deadline) {
        await finishBy(
          deadline,
          Promise.all([lanes.drain(), consumer.close(), ...sweeps.map((sweep) => sweep.stop())]),
        );
        exiting.abort();
      },
    };
  },
};
