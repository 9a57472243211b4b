import { createHash } from 'node:crypto';
import { desc, notInArray } from 'drizzle-orm';
import type { Db } from './database.ts';
import { configRevisions } from './schema/index.ts';
import { now } from './sql.ts';

type Files = Record<string, string>;

const REVISIONS_KEPT = 20;

export async function saveRevision(db: Db, files: Files): Promise<void> {
  const hash = createHash('sha256').update(JSON.stringify(files)).digest('hex');
  await db
    .insert(configRevisions)
    .values({ hash, files })
    .onConflictDoUpdate({ target: configRevisions.hash, set: { loadedAt: now } });
  const newest = db
    .select({ hash: configRevisions.hash })
    .from(configRevisions)
    .orderBy(desc(configRevisions.loadedAt))
    .limit(REVISIONS_KEPT);
  await db.delete(configRevisions).where(notInArray(configRevisions.hash, newest));
}

export async function loadLastRevision(db: Db): Promise<Files | undefined> {
  const [last] = await db.select().from(configRevisions).orderBy(desc(configRevisions.loadedAt)).limit(1);
  return last?.files;
}
