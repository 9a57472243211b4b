import { type SQL, sql } from 'drizzle-orm';
import { actions } from '../schema/index.ts';

/**
 * Whether the action comes after a pull request that waits for approval. It waits too, with its clock stopped,
 * since a comment, a status or a label could claim the change.
 */
export const isBehindHold: SQL = sql`exists (
  select from ${actions} as held
  where held.task_id = ${actions}.task_id and held.position < ${actions}.position
    and held.state = 'held' and held.action->>'kind' = 'pull_request'
)`;
