import type { Change, ChangeSummary } from '@rouse/core';
import { and, eq, type SQL, sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { taskChanges } from '../schema/index.ts';

export interface AttemptId {
  taskId: string;
  attempt: number;
}

/** The first run that changed anything stands: an `output_prompt` gets a fresh checkout, and must not replace it. */
export async function saveChange(db: Db, id: AttemptId, { patch, ...summary }: Change): Promise<void> {
  if (summary.fileCount === 0) {
    await db
      .insert(taskChanges)
      .values({ ...id, summary, patch })
      .onConflictDoNothing();
    return;
  }
  await db
    .insert(taskChanges)
    .values({ ...id, summary, patch })
    .onConflictDoUpdate({
      target: [taskChanges.taskId, taskChanges.attempt],
      set: { summary: sql`excluded.summary`, patch: sql`excluded.patch` },
      setWhere: sql`${taskChanges.summary}->>'fileCount' = '0'`,
    });
}

export async function findChange(db: Db, id: AttemptId): Promise<ChangeSummary | undefined> {
  const [row] = await db.select({ summary: taskChanges.summary }).from(taskChanges).where(isOf(id));
  return row?.summary;
}

/** Empty if the attempt changed nothing, or its patch could not be kept. */
export async function loadPatch(db: Db, id: AttemptId): Promise<Buffer> {
  const [row] = await db.select({ patch: taskChanges.patch }).from(taskChanges).where(isOf(id));
  return row?.patch ?? Buffer.alloc(0);
}

function isOf({ taskId, attempt }: AttemptId): SQL | undefined {
  return and(eq(taskChanges.taskId, taskId), eq(taskChanges.attempt, attempt));
}
