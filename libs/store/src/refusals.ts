import { sql } from 'drizzle-orm';
import type { Db } from './database.ts';
import { refusals } from './schema/index.ts';
import { now } from './sql.ts';

export interface RefusalCount {
  source: string;
  kind: string;
  count: number;
  lastReason: string;
}

export async function addRefusals(db: Db, counts: RefusalCount[]): Promise<void> {
  await db
    .insert(refusals)
    .values(counts)
    .onConflictDoUpdate({
      target: [refusals.source, refusals.kind],
      set: {
        count: sql`${refusals.count} + excluded.count`,
        lastReason: sql`excluded.last_reason`,
        lastAt: now,
      },
    });
}
