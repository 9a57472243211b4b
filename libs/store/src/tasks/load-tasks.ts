import type { Place, Result } from '@rouse/actions';
import type { Destination, Worker } from '@rouse/core';
import { and, eq } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { loadEvents, type StoredEvent } from '../events/load-events.ts';
import { attempts, taskInputs, tasks } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';
import { parseStoredWorker } from './stored-worker.ts';

/** A task with all that it takes to run it or to write it back. */
export type LoadedTask = typeof tasks.$inferSelect & {
  prompt: string;
  outputPrompt: string | null;
  worker: Worker;
  /** This attempt's result so far, and what was left out of it. */
  result: Result | null;
  resultProblems: string | null;
  event: StoredEvent;
  /** The event that began its chain; outside a chain, its own. */
  origin: StoredEvent;
  places: Record<Place, Destination>;
};

export async function loadTasks(db: Db, ids: string[]): Promise<LoadedTask[]> {
  const rows = await db
    .select({ task: tasks, inputs: taskInputs, result: attempts.result, resultProblems: attempts.reason })
    .from(tasks)
    .innerJoin(taskInputs, eq(taskInputs.taskId, tasks.id))
    .leftJoin(attempts, and(eq(attempts.taskId, tasks.id), eq(attempts.number, tasks.attempts)))
    .where(isAnyOf(tasks.id, ids))
    .orderBy(tasks.eventId, tasks.id);
  const ownEvents = await loadEvents(
    db,
    rows.map(({ task }) => task.eventId),
  );
  const rootIds = ownEvents.flatMap(({ rootEventId }) => rootEventId ?? []);
  const roots = rootIds.length > 0 ? await loadEvents(db, rootIds) : [];
  const eventsById = new Map([...ownEvents, ...roots].map((event) => [event.id, event]));

  return rows.flatMap(
    ({ task, inputs: { prompt, outputPrompt, worker, respondTo, repository }, ...attempt }) => {
      const event = eventsById.get(task.eventId);
      if (!event) return [];
      const origin = eventsById.get(event.rootEventId ?? event.id) ?? event;
      const { platform, type, subject, attrs } = origin;
      const own = { platform, type, subject, attrs };
      return {
        ...task,
        prompt,
        outputPrompt,
        worker: parseStoredWorker(worker),
        ...attempt,
        event,
        origin,
        places: { event: own, reply: respondTo ?? own, repository: repository ?? own },
      };
    },
  );
}
