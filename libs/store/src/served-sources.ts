import { sql } from 'drizzle-orm';
import type { Db } from './database.ts';
import { servedSources } from './schema/index.ts';

/** Replaces the list of sources that this service serves. */
export async function recordServedSources(db: Db, service: string, sources: string[]): Promise<void> {
  const names = sql`${sql.param(sources.toSorted())}::text[]`;
  await db.execute(sql`
    with gone as (delete from served_sources where service = ${service} and source <> all(${names}))
    insert into served_sources (service, source) select ${service}, unnest(${names})
    on conflict do nothing`);
}

export async function listServedSources(db: Db): Promise<string[]> {
  const rows = await db.selectDistinct({ source: servedSources.source }).from(servedSources);
  return rows.map(({ source }) => source);
}
