import type { ReviewAction } from '@rouse/actions';
import { DAY, type Destination, type RecordedReview } from '@rouse/core';
import { eq, inArray, lt } from 'drizzle-orm';
import type { Db } from './database.ts';
import { indexKey } from './keys.ts';
import { reviews } from './schema/index.ts';
import { ago } from './sql.ts';
import { loadTasks } from './tasks/load-tasks.ts';

const KEPT_MS = 365 * DAY;

type PullRequest = Pick<Destination, 'platform' | 'subject' | 'attrs'>;

function keyOf({ platform, subject, attrs }: PullRequest, workerName: string): string {
  return indexKey(JSON.stringify([platform, subject, String(attrs.number), workerName]));
}

/** Call it in the transaction that records the action as done. */
export async function recordReview(
  tx: Db,
  { id, taskId, stickyKey }: { id: string; taskId: string; stickyKey: string | null },
  { commit, resolved }: ReviewAction,
  url: string | undefined,
): Promise<void> {
  const [task] = await loadTasks(tx, [taskId]);
  if (!task || stickyKey === null) return;
  const key = keyOf(task.places.event, task.worker.name);
  await tx
    .insert(reviews)
    .values({ actionId: id, key, originId: task.origin.id, stickyKey, commit, url, resolved })
    .onConflictDoNothing();
}

/** A worker's reviews of one pull request, in the order of their events. */
export function loadReviews(db: Db, pullRequest: PullRequest, workerName: string): Promise<RecordedReview[]> {
  const { stickyKey, commit, url, resolved } = reviews;
  return db
    .select({ stickyKey, commit, url, resolved })
    .from(reviews)
    .where(eq(reviews.key, keyOf(pullRequest, workerName)))
    .orderBy(reviews.originId, reviews.createdAt);
}

/** Deletes up to `limit` that are over a year old. */
export async function pruneReviews(db: Db, limit: number): Promise<number> {
  const old = db
    .select({ id: reviews.actionId })
    .from(reviews)
    .where(lt(reviews.createdAt, ago(KEPT_MS)))
    .limit(limit)
    .for('update', { skipLocked: true });
  const { rowCount } = await db.delete(reviews).where(inArray(reviews.actionId, old));
  return rowCount ?? 0;
}
