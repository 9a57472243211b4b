import { and, count, eq } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { tasks } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';
import type { NewTask } from './insert-tasks.ts';

/** The worker's running and waiting tasks, counted no further than `atMost`. */
export async function countQueued(db: Db, workerName: string, atMost: number): Promise<number> {
  const queued = db
    .select({ id: tasks.id })
    .from(tasks)
    .where(and(eq(tasks.workerName, workerName), isAnyOf(tasks.state, ['pending', 'dispatched'])))
    .limit(atMost)
    .as('queued');
  const [row] = await db.select({ total: count() }).from(queued);
  return row?.total ?? 0;
}

/** The task, as `dropped` if it would have to wait and there is no room to. Hold its worker's lock. */
export async function dropIfQueueIsFull(
  tx: Db,
  task: NewTask,
  queueSize: number | undefined,
): Promise<NewTask> {
  if (task.state !== 'pending' || queueSize === undefined) return task;
  const { name, maxConcurrent } = task.worker;
  const room = maxConcurrent + queueSize;
  if ((await countQueued(tx, name, room)) < room) return task;
  const reason = `Dropped: the queue was full (max_concurrent ${maxConcurrent}, queue_size ${queueSize}).`;
  return { ...task, state: 'dropped', reason };
}
