import type { EventState } from '@rouse/core';
import { and, count, desc, eq, gte, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { firstIdAt } from '../keys.ts';
import { events, refusals } from '../schema/index.ts';

/** Ids sort by time, so the primary key finds recent events however many older ones there are. */
function arrivedSince(time: Date): SQL {
  return gte(events.id, firstIdAt(time));
}

/** `minute` counts from the epoch. */
export function countEventsByMinute(
  db: Db,
  since: Date,
): Promise<{ minute: number; state: EventState; total: number }[]> {
  const minute = sql<number>`floor(date_part('epoch', ${events.createdAt}) / 60)::int`;
  return db
    .select({ minute, state: events.state, total: count() })
    .from(events)
    .where(arrivedSince(since))
    .groupBy(minute, events.state);
}

export function countFailedEvents(db: Db, since: Date): Promise<number> {
  return db.$count(events, and(eq(events.state, 'failed'), arrivedSince(since)));
}

export function listRefusals(db: Db): Promise<(typeof refusals.$inferSelect)[]> {
  return db.select().from(refusals).orderBy(desc(refusals.lastAt));
}
