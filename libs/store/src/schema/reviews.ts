import { index, pgTable, uuid } from 'drizzle-orm/pg-core';
import { instant, jsonb, text } from './columns.ts';

/** The reviews that are done. They refer to no other row, since a pull request may outlast its events. */
export const reviews = pgTable(
  'reviews',
  {
    actionId: uuid().primaryKey(),
    /** Names a worker and a pull request. */
    key: text().notNull(),
    /** The event that began the task's chain. Reviews can end in another order than their events came. */
    originId: uuid().notNull(),
    stickyKey: text().notNull(),
    commit: text(),
    url: text(),
    resolved: jsonb().$type<string[]>().notNull(),
    createdAt: instant().notNull().defaultNow(),
  },
  (table) => [index('reviews_by_key').on(table.key), index('reviews_by_age').on(table.createdAt)],
);
