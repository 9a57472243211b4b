import { createHash } from 'node:crypto';
import { and, eq, sql } from 'drizzle-orm';
import type { Db } from '../database.ts';
import { actions, taskChanges, type tasks } from '../schema/index.ts';

type Task = Pick<typeof tasks.$inferSelect, 'id' | 'state' | 'attempts'>;
type Action = typeof actions.$inferSelect;

export type HeldAction = Action & { digest: string };

/** What a task waits with for a person. An approval names a digest, so that it covers only what was seen. */
export interface Hold {
  digest: string;
  /** Empty if the task itself is held. */
  actions: HeldAction[];
}

/** `ledger` is the task's actions, in order. */
export async function holdOf(db: Db, task: Task, ledger: Action[]): Promise<Hold | undefined> {
  // A task's prompt never changes, so its id stands for it.
  if (task.state === 'held') return { digest: digestOf([task.id, task.attempts]), actions: [] };

  const held: HeldAction[] = [];
  for (const row of ledger.filter(({ state }) => state === 'held')) {
    const patch = row.action.kind === 'pull_request' ? await hashOfPatch(db, task) : undefined;
    held.push({ ...row, digest: digestOf([row.id, row.action, patch]) });
  }
  if (held.length === 0) return undefined;
  return { digest: digestOf(held.map(({ digest }) => digest)), actions: held };
}

export async function findTaskIdOfAction(db: Db, actionId: string): Promise<string | undefined> {
  const [row] = await db.select({ taskId: actions.taskId }).from(actions).where(eq(actions.id, actionId));
  return row?.taskId;
}

async function hashOfPatch(db: Db, task: Task): Promise<string | undefined> {
  const [row] = await db
    .select({ hash: sql<string>`encode(sha256(${taskChanges.patch}), 'hex')` })
    .from(taskChanges)
    .where(and(eq(taskChanges.taskId, task.id), eq(taskChanges.attempt, task.attempts)));
  return row?.hash;
}

function digestOf(parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}
