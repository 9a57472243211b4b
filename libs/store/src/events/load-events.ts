import type { Attrs, Event } from '@rouse/core';
import { and, eq, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { eventMatches, eventPayloads, events } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';

export type StoredEvent = Event & typeof events.$inferSelect;

/** The payload's attrs under the hydrator's. It needs both tables joined. */
export const mergedAttrs: SQL<Attrs> = sql`${eventPayloads.attrs} || coalesce(${eventMatches.hydrated}, '{}')`;

export function loadEvents(db: Db, ids: string[]): Promise<StoredEvent[]> {
  return selectEvents(db, isAnyOf(events.id, ids));
}

export function loadReceivedEvents(db: Db, ids: string[]): Promise<StoredEvent[]> {
  return selectEvents(db, and(isAnyOf(events.id, ids), eq(events.state, 'received')));
}

async function selectEvents(db: Db, condition: SQL | undefined): Promise<StoredEvent[]> {
  const rows = await db
    .select({ event: events, attrs: mergedAttrs })
    .from(events)
    .innerJoin(eventPayloads, eq(eventPayloads.eventId, events.id))
    .leftJoin(eventMatches, eq(eventMatches.eventId, events.id))
    .where(condition)
    .orderBy(events.id);
  return rows.map(({ event, attrs }) => ({ ...event, attrs }));
}
