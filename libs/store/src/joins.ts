import { and, eq, gt, inArray, isNotNull, isNull, lte, min, ne, notExists, sql } from 'drizzle-orm';
import type { Db } from './database.ts';
import { indexKey } from './keys.ts';
import { events, joinArrivals, tasks } from './schema/index.ts';
import { fromNow, now } from './sql.ts';

/** One pass through one fan-in. Change it only while holding the lock named for its rule. */
export interface Join {
  rule: string;
  pass: string;
}

export type Arrival = typeof joinArrivals.$inferSelect;

/** A join's own event has a parent task too, but is made for one rule. */
const isCompletion = and(isNotNull(events.parentTaskId), isNull(events.onlyRule));

function of({ rule, pass }: Join): ReturnType<typeof and> {
  return and(eq(joinArrivals.rule, rule), eq(joinArrivals.pass, pass));
}

/** Adds a completion, in place of its worker's earlier one, and returns all that the join has. */
export async function arriveAtJoin(
  tx: Db,
  arrival: Omit<Arrival, 'deadline'>,
  timeoutMs: number,
): Promise<Arrival[]> {
  await tx
    .insert(joinArrivals)
    .values({ ...arrival, deadline: fromNow(timeoutMs) })
    .onConflictDoUpdate({
      target: [joinArrivals.rule, joinArrivals.pass, joinArrivals.workerName],
      set: arrival,
    });
  return tx.select().from(joinArrivals).where(of(arrival));
}

export function closeJoin(tx: Db, join: Join): Promise<Arrival[]> {
  return tx.delete(joinArrivals).where(of(join)).returning();
}

/**
 * Joins whose first arrival has waited too long; with `rule`, only that rule's.
 * A completion that came in time and is yet to be judged may still be theirs.
 */
export function overdueJoins(db: Db, rule?: string): Promise<Join[]> {
  const deadline = min(joinArrivals.deadline);
  const unjudged = db
    .select({ id: events.id })
    .from(events)
    .where(and(eq(events.state, 'received'), isCompletion, lte(events.createdAt, deadline)));
  return db
    .select({ rule: joinArrivals.rule, pass: joinArrivals.pass })
    .from(joinArrivals)
    .where(rule === undefined ? undefined : eq(joinArrivals.rule, rule))
    .groupBy(joinArrivals.rule, joinArrivals.pass)
    .having(and(lte(deadline, now), notExists(unjudged)));
}

/** Whether this task has ended before, and the join has fired since, and nobody waits at it now. */
export async function hasFiredWithTask(
  db: Db,
  join: Join,
  { eventId, taskId, rootEventId }: { eventId: string; taskId: string; rootEventId: string },
): Promise<boolean> {
  const inChain = eq(events.rootEventId, rootEventId);
  const [earlier] = await db
    .select({ id: events.id })
    .from(events)
    .where(and(inChain, isCompletion, eq(events.parentTaskId, taskId), ne(events.id, eventId)))
    .orderBy(events.id)
    .limit(1);
  if (!earlier || (await db.$count(joinArrivals, of(join))) > 0) return false;
  const tasksOfPass = db.select({ id: tasks.id }).from(tasks).where(eq(tasks.eventId, join.pass));
  const ofPass =
    join.pass === rootEventId ? inChain : and(inChain, inArray(events.parentTaskId, tasksOfPass));
  return (
    (await db.$count(events, and(ofPass, eq(events.onlyRule, join.rule), gt(events.id, earlier.id)))) > 0
  );
}

/** The event that started this task, and every worker that it started. */
export async function siblingsOf(db: Db, taskId: string): Promise<{ eventId: string; workerName: string }[]> {
  const itsEvent = db.select({ eventId: tasks.eventId }).from(tasks).where(eq(tasks.id, taskId));
  return db
    .select({ eventId: tasks.eventId, workerName: tasks.workerName })
    .from(tasks)
    .where(sql`${tasks.eventId} = ${itsEvent}`);
}

export async function isDelivered(db: Db, source: string, deliveryId: string): Promise<boolean> {
  return (
    (await db.$count(events, and(eq(events.source, source), eq(events.deliveryId, indexKey(deliveryId))))) > 0
  );
}
