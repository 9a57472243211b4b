import type { Result } from '@rouse/actions';
import type { ChangeSummary, Destination, TaskState } from '@rouse/core';
import { sql } from 'drizzle-orm';
import {
  bigint,
  boolean,
  doublePrecision,
  index,
  integer,
  pgTable,
  primaryKey,
  uuid,
} from 'drizzle-orm/pg-core';
import { bytea, instant, jsonb, text } from './columns.ts';
import { events } from './events.ts';

export const tasks = pgTable(
  'tasks',
  {
    id: uuid().primaryKey(),
    eventId: uuid()
      .notNull()
      .references(() => events.id, { onDelete: 'cascade' }),
    workerName: text().notNull(),
    rule: text().notNull(),
    state: text().$type<TaskState>().notNull(),
    reason: text(),
    error: text(),
    exitCode: integer(),
    /** Attempts begun. It never goes back to zero, since it names each attempt's Job. */
    attempts: integer().notNull().default(0),
    /** Attempts made before the last `retry`, which do not count against the worker's `attempts`. */
    attemptsBeforeRetry: integer('attempts_forgiven').notNull().default(0),
    /** It was held and never approved, so a retry holds it again. */
    unapproved: boolean().notNull().default(false),
    groupKey: text(),
    occurrence: text(),
    notBefore: instant(),
    /** While `dispatched`: whoever knows `lease` may end it; once `leaseUntil` passes, anyone may adopt it. */
    lease: uuid(),
    leaseUntil: instant(),
    /** Asks the lease's holder to stop it. The slot stays taken until the program is really gone. */
    cancelReason: text(),
    createdAt: instant().notNull().defaultNow(),
    startedAt: instant(),
    endedAt: instant(),
    updatedAt: instant().notNull().defaultNow(),
  },
  (table) => [
    index('tasks_by_event').on(table.eventId),
    index('tasks_by_state').on(table.state, table.id),
    index('tasks_by_worker').on(table.workerName, table.id),
    index('tasks_waiting').on(table.workerName, table.eventId, table.id).where(sql`state = 'pending'`),
    index('tasks_running').on(table.workerName).where(sql`state = 'dispatched'`),
    index('tasks_by_group').on(table.groupKey, table.workerName).where(sql`group_key is not null`),
    index('tasks_by_occurrence').on(table.occurrence).where(sql`occurrence is not null`),
  ],
);

/** What the task was made with. Written once. */
export const taskInputs = pgTable('task_inputs', {
  taskId: uuid()
    .primaryKey()
    .references(() => tasks.id, { onDelete: 'cascade' }),
  prompt: text().notNull(),
  outputPrompt: text(),
  /** As the release that made the task knew it. Read it with `parseStoredWorker`. */
  worker: jsonb().notNull(),
  respondTo: jsonb().$type<Destination>(),
  repository: jsonb().$type<Destination>(),
});

/** One row for each time a task was started. Budgets are counted here, and the last one has the task's result. */
export const attempts = pgTable(
  'attempts',
  {
    taskId: uuid()
      .notNull()
      .references(() => tasks.id, { onDelete: 'cascade' }),
    number: integer().notNull(),
    workerName: text().notNull(),
    /** `lost` where the infrastructure failed; null while it runs. */
    outcome: text().$type<TaskState | 'lost'>(),
    reason: text(),
    /** Set early, to the first run's result, while an `output_prompt` runs. */
    result: jsonb().$type<Result>(),
    model: text(),
    inputTokens: bigint({ mode: 'number' }),
    outputTokens: bigint({ mode: 'number' }),
    costUsd: doublePrecision(),
    startedAt: instant().notNull().defaultNow(),
    endedAt: instant(),
  },
  (table) => [
    primaryKey({ columns: [table.taskId, table.number] }),
    index('attempts_by_worker').on(table.workerName, table.startedAt),
  ],
);

/** What an attempt left in its checkout. It has a row even if that is nothing, to record the commit that it read. */
export const taskChanges = pgTable(
  'task_changes',
  {
    taskId: uuid()
      .notNull()
      .references(() => tasks.id, { onDelete: 'cascade' }),
    attempt: integer().notNull(),
    summary: jsonb().$type<ChangeSummary>().notNull(),
    patch: bytea().notNull(),
  },
  (table) => [primaryKey({ columns: [table.taskId, table.attempt] })],
);

export const taskLogs = pgTable(
  'task_logs',
  {
    taskId: uuid()
      .notNull()
      .references(() => tasks.id, { onDelete: 'cascade' }),
    id: bigint({ mode: 'number' }).generatedAlwaysAsIdentity(),
    attempt: integer().notNull(),
    step: integer().notNull(),
    text: text().notNull(),
  },
  (table) => [primaryKey({ columns: [table.taskId, table.id] })],
);

/** Why none of a worker's pending tasks may start. It is shown as their reason. */
export const workerWaits = pgTable('worker_waits', {
  workerName: text().primaryKey(),
  kind: text().$type<'budget' | 'busy'>().notNull(),
  reason: text().notNull(),
  /** A `busy` worker gets no task until then. A budget is checked again at every admission. */
  until: instant(),
});
