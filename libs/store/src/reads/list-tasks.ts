import type { Result } from '@rouse/actions';
import type { ChangeSummary, TaskState } from '@rouse/core';
import { and, desc, eq, exists, getTableColumns, gt, lt, type SQL, sql } from 'drizzle-orm';
import { isBehindHold } from '../actions/behind-hold.ts';
import { tasksAwaitingApproval } from '../actions/find-held.ts';
import type { Db } from '../database.ts';
import { actions, attempts, events, taskInputs, taskLogs, tasks, workerWaits } from '../schema/index.ts';
import { isAnyOf } from '../sql.ts';
import { findChange } from '../tasks/changes.ts';
import { type Hold, holdOf } from '../tasks/holds.ts';

export interface TaskQuery {
  /** `held` also finds the tasks that have a held action. */
  state?: TaskState;
  source?: string;
  worker?: string;
  before?: string;
  limit: number;
}

export type ListedAttempt = Omit<typeof attempts.$inferSelect, 'result'>;
export type ListedAction = typeof actions.$inferSelect & { isBehindHold: boolean };
export type ListedTask = typeof tasks.$inferSelect & { history: ListedAttempt[]; actions: ListedAction[] };
export type TaskDetail = ListedTask & {
  prompt: string;
  result: Result | null;
  change?: ChangeSummary;
  hold?: Hold;
};

export function listTasks(
  db: Db,
  { state, source, worker, before, limit }: TaskQuery,
): Promise<ListedTask[]> {
  const eventsOf = (name: string) =>
    db
      .select({ id: events.id })
      .from(events)
      .where(and(eq(events.id, tasks.eventId), eq(events.source, name)));
  const condition = and(
    state ? isIn(state) : undefined,
    worker ? eq(tasks.workerName, worker) : undefined,
    source ? exists(eventsOf(source)) : undefined,
    before ? lt(tasks.id, before) : undefined,
  );
  return selectTasks(db, condition, limit);
}

function isIn(state: TaskState): SQL {
  if (state !== 'held') return eq(tasks.state, state);
  return sql`${tasks.id} = any(array(select id from (${tasksAwaitingApproval}) as waiting))`;
}

/** Oldest first. */
export async function tasksOfEvents(db: Db, eventIds: string[]): Promise<ListedTask[]> {
  const newestFirst = await selectTasks(db, isAnyOf(tasks.eventId, eventIds), Number.MAX_SAFE_INTEGER);
  return newestFirst.reverse();
}

export async function findTask(db: Db, id: string): Promise<TaskDetail | undefined> {
  const [task] = await selectTasks(db, eq(tasks.id, id), 1);
  if (!task) return undefined;
  const [texts] = await db
    .select({ prompt: taskInputs.prompt, result: attempts.result })
    .from(taskInputs)
    .leftJoin(attempts, and(eq(attempts.taskId, id), eq(attempts.number, task.attempts)))
    .where(eq(taskInputs.taskId, id));
  if (!texts) return undefined;
  return {
    ...task,
    prompt: texts.prompt,
    result: task.endedAt ? texts.result : null,
    change: await findChange(db, { taskId: id, attempt: task.attempts }),
    hold: await holdOf(db, task, task.actions),
  };
}

export interface LogPage {
  state: TaskState;
  text: string;
  /** Pass it as `after` to get only what follows. */
  cursor: number;
}

export async function readLog(db: Db, taskId: string, after: number): Promise<LogPage | undefined> {
  // The state is read first: once it says that the task has ended, the log that follows is whole.
  const [task] = await db.select({ state: tasks.state }).from(tasks).where(eq(tasks.id, taskId));
  if (!task) return undefined;
  const chunks = await db
    .select({ id: taskLogs.id, text: taskLogs.text })
    .from(taskLogs)
    .where(and(eq(taskLogs.taskId, taskId), gt(taskLogs.id, after)))
    .orderBy(taskLogs.id);
  return {
    state: task.state,
    text: chunks.map(({ text }) => text).join(''),
    cursor: chunks.at(-1)?.id ?? after,
  };
}

/** If a worker has a reason to wait, its pending tasks show that in place of their own. */
const reason = sql<string | null>`
  case when ${tasks.state} = 'pending' then coalesce(${workerWaits.reason}, ${tasks.reason}) else ${tasks.reason} end`;

async function selectTasks(db: Db, condition: SQL | undefined, limit: number): Promise<ListedTask[]> {
  const rows = await db
    .select({ ...getTableColumns(tasks), reason })
    .from(tasks)
    .leftJoin(workerWaits, eq(workerWaits.workerName, tasks.workerName))
    .where(condition)
    .orderBy(desc(tasks.id))
    .limit(limit);
  if (rows.length === 0) return [];

  const ids = rows.map(({ id }) => id);
  const { result: _result, ...attemptColumns } = getTableColumns(attempts);
  const history = await db
    .select(attemptColumns)
    .from(attempts)
    .where(isAnyOf(attempts.taskId, ids))
    .orderBy(attempts.number);
  const ledger = await db
    .select({
      ...getTableColumns(actions),
      isBehindHold: sql<boolean>`state = 'pending' and ${isBehindHold}`,
    })
    .from(actions)
    .where(isAnyOf(actions.taskId, ids))
    .orderBy(actions.position);
  return rows.map((task) => ({
    ...task,
    history: history.filter(({ taskId }) => taskId === task.id),
    actions: ledger.filter(({ taskId }) => taskId === task.id),
  }));
}
