import { type EventDraft, HOUR } from '@rouse/core';
import { z } from 'zod';
import type { RoutineContext } from '../routine.ts';

/** A time that was missed by longer than this is let go. */
const CATCH_UP_MS = HOUR;

export interface Timetable {
  /** When this changes, times before the change are not made up for. */
  definition: string;
  /** Its first time after `time`, if it has one. */
  nextAfter(time: number): number | undefined;
  /** The events for times that have come, oldest first; `now` tells how late they are. */
  eventsFor(times: number[], now: number): EventDraft[];
}

const cursorSchema = z.object({ doneUntil: z.number(), definition: z.string() }).optional();

/** Fires each of a timetable's times once, across restarts and replicas. */
export async function followTimetable(timetable: Timetable, context: RoutineContext): Promise<void> {
  const { clock, signal } = context;
  const { definition } = timetable;
  while (!signal.aborted) {
    const cursor = cursorSchema.parse((await context.recall()).get('cursor'));
    const now = clock.now();
    const isKnown = cursor?.definition === definition;
    const doneUntil = isKnown ? cursor.doneUntil : now;
    const due = timesBetween(timetable, Math.max(doneUntil, now - CATCH_UP_MS), now);
    if (due.length > 0 || !isKnown) {
      const events = timetable.eventsFor(due, now);
      await context.commit({ events, remember: { cursor: { doneUntil: now, definition } } });
    }
    const next = timetable.nextAfter(Math.max(now, doneUntil));
    if (next === undefined) return;
    await clock.sleepUntil(next, signal);
  }
}

function timesBetween(timetable: Timetable, after: number, until: number): number[] {
  const times: number[] = [];
  let time = timetable.nextAfter(after);
  while (time !== undefined && time <= until) {
    times.push(time);
    time = timetable.nextAfter(time);
  }
  return times;
}
