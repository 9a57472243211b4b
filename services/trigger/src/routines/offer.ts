import { type EventDraft, type Json, SECOND } from '@rouse/core';
import type { RoutineContext } from '../routine.ts';

/** Something that a poll found: its event, and what marks it as fired. */
export interface Find {
  event: EventDraft;
  key: string;
  value: Json;
}

const LOOK_AGAIN_MS = SECOND;
const EVENTS_AT_ONCE = 100;

/** Emits finds as the subscription's queue has room, until the next poll is due. That poll finds the rest again. */
export async function offerUntil(nextPollAt: number, finds: Find[], context: RoutineContext): Promise<void> {
  const { clock, signal } = context;
  const waiting = [...finds];
  while (waiting.length > 0 && !signal.aborted) {
    const taken = waiting.splice(0, Math.min(await context.room(), EVENTS_AT_ONCE));
    if (taken.length > 0) {
      const remember = Object.fromEntries(taken.map(({ key, value }) => [key, value]));
      await context.commit({ events: taken.map(({ event }) => event), remember });
    }
    if (clock.now() >= nextPollAt) return;
    await clock.sleepUntil(Math.min(clock.now() + LOOK_AGAIN_MS, nextPollAt), signal);
  }
  await clock.sleepUntil(nextPollAt, signal);
}
