import { type Attrs, allVerdicts, type EventState, type Verdict } from '@rouse/core';
import { and, desc, eq, exists, ilike, lt, or, type SQL, sql } from 'drizzle-orm';
import { tasksAwaitingApproval } from '../actions/find-held.ts';
import type { Db } from '../database.ts';
import { unpackFirstConditions } from '../events/first-conditions.ts';
import { mergedAttrs } from '../events/load-events.ts';
import { eventMatches, eventPayloads, events, tasks } from '../schema/index.ts';

export interface EventQuery {
  /** `held` finds the events that have a held task or action. */
  state?: EventState | 'held';
  source?: string;
  type?: string;
  worker?: string;
  /** Text to find in the type, actor, subject, summary or delivery id. */
  search?: string;
  /** Only the events of the chain that this one began, itself included. */
  root?: string;
  before?: string;
  limit: number;
}

/** `attrs` is null where they are too large for a list. */
export type ListedEvent = typeof events.$inferSelect & { attrs: Attrs | null };

export type EventDetail = ListedEvent & { verdicts: Verdict[]; matchedAt: Date | null };

const LISTED_ATTRS_BYTES = 4096;

export async function listEvents(db: Db, query: EventQuery): Promise<ListedEvent[]> {
  const smallAttrs = db
    .select({ attrs: eventPayloads.attrs })
    .from(eventPayloads)
    .where(and(eq(eventPayloads.eventId, events.id), sql`pg_column_size(attrs) <= ${LISTED_ATTRS_BYTES}`));
  const rows = await db
    .select({ event: events, attrs: sql<Attrs | null>`${smallAttrs}` })
    .from(events)
    .where(conditionOf(db, query))
    .orderBy(desc(events.id))
    .limit(query.limit);
  return rows.map(({ event, attrs }) => ({ ...event, attrs }));
}

export async function findEvent(db: Db, id: string): Promise<EventDetail | undefined> {
  const [row] = await db
    .select({
      event: events,
      attrs: mergedAttrs,
      match: eventMatches,
    })
    .from(events)
    .innerJoin(eventPayloads, eq(eventPayloads.eventId, events.id))
    .leftJoin(eventMatches, eq(eventMatches.eventId, events.id))
    .where(eq(events.id, id));
  if (!row) return undefined;
  const { event, attrs, match } = row;
  return { ...event, attrs, verdicts: match ? verdictsOf(match) : [], matchedAt: match?.createdAt ?? null };
}

function verdictsOf({ verdicts, firstConditions, actuals }: typeof eventMatches.$inferSelect): Verdict[] {
  return firstConditions && actuals
    ? allVerdicts({ firstConditions: unpackFirstConditions(firstConditions), actuals }, verdicts)
    : verdicts;
}

function conditionOf(
  db: Db,
  { state, source, type, worker, search, root, before }: EventQuery,
): SQL | undefined {
  const tasksOf = (workerName: string) =>
    db
      .select({ id: tasks.id })
      .from(tasks)
      .where(and(eq(tasks.eventId, events.id), eq(tasks.workerName, workerName)));
  return and(
    state ? isIn(state) : undefined,
    source ? eq(events.source, source) : undefined,
    type ? eq(events.type, type) : undefined,
    worker ? exists(tasksOf(worker)) : undefined,
    search ? mentions(search) : undefined,
    root ? or(eq(events.id, root), eq(events.rootEventId, root)) : undefined,
    before ? lt(events.id, before) : undefined,
  );
}

function isIn(state: EventState | 'held'): SQL {
  if (state !== 'held') return eq(events.state, state);
  return sql`${events.id} = any(array(select event_id from (${tasksAwaitingApproval}) as waiting))`;
}

function mentions(search: string): SQL {
  const { type, actor, subject, summary, deliveryId } = events;
  const literal = search.replaceAll('\0', '').replace(/[\\%_]/g, '\\$&');
  return ilike(sql`concat_ws(' ', ${type}, ${actor}, ${subject}, ${summary}, ${deliveryId})`, `%${literal}%`);
}
