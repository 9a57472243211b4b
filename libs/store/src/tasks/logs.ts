import { and, eq } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { taskLogs } from '../schema/index.ts';

/** One run's share of a task's log. */
export interface LogPart {
  taskId: string;
  attempt: number;
  step: number;
}

export async function appendLog(db: Db, part: LogPart, text: string): Promise<void> {
  await db.insert(taskLogs).values({ ...part, text });
}

export async function clearLog(db: Db, { taskId, attempt, step }: LogPart): Promise<void> {
  await db
    .delete(taskLogs)
    .where(and(eq(taskLogs.taskId, taskId), eq(taskLogs.attempt, attempt), eq(taskLogs.step, step)));
}
