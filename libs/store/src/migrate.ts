import { fileURLToPath } from 'node:url';
import { SECOND } from '@rouse/core';
import { drizzle } from 'drizzle-orm/node-postgres';
import { migrate as applyMigrations } from 'drizzle-orm/node-postgres/migrator';
import pg from 'pg';

const migrationsFolder = fileURLToPath(new URL('../migrations', import.meta.url));

/** Brings the schema up to date. Replicas that start together take turns, and all but the first find nothing to do. */
export async function migrate(url: string): Promise<void> {
  // A connection of its own: the pool's time limits do not suit a migration, and closing it frees the lock.
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 5 * SECOND });
  client.on('error', () => {});
  await client.connect();
  try {
    await client.query(`select pg_advisory_lock(hashtextextended('rouse/migrate', 0))`);
    await applyMigrations(drizzle({ client }), { migrationsFolder, migrationsTable: 'rouse_migrations' });
  } finally {
    await client.end();
  }
}
