import type { Completion, Json } from '@rouse/core';
import { integer, pgTable, primaryKey, uuid } from 'drizzle-orm/pg-core';
import { instant, jsonb, text } from './columns.ts';

/** What triggers remember: last ticks, seen items, checklist hashes. A scope is one trigger's own. */
export const triggerState = pgTable(
  'trigger_state',
  {
    scope: text().notNull(),
    key: text().notNull(),
    value: jsonb().$type<Json>(),
    touchedAt: instant().notNull().defaultNow(),
  },
  (table) => [primaryKey({ columns: [table.scope, table.key] })],
);

/** The completions that a fan-in has so far. */
export const joinArrivals = pgTable(
  'join_arrivals',
  {
    rule: text().notNull(),
    /** The id of the event whose pass this is, or `latest`. */
    pass: text().notNull(),
    workerName: text().notNull(),
    completion: jsonb().$type<Completion>().notNull(),
    taskId: uuid().notNull(),
    rootEventId: uuid().notNull(),
    depth: integer().notNull(),
    deadline: instant().notNull(),
  },
  (table) => [primaryKey({ columns: [table.rule, table.pass, table.workerName] })],
);
