import { SECOND } from '@rouse/core';
import pg from 'pg';

const OLDEST_MAJOR = 14;

type Facts = { version: string; fsync: string; connections: string; mayCreate: boolean };

/** Says what Postgres is at this URL. Throws if it cannot be reached, or would not keep Rouse's promises. */
export async function checkDatabase(url: string): Promise<string> {
  const client = new pg.Client({ connectionString: url, connectionTimeoutMillis: 3 * SECOND });
  client.on('error', () => {});
  await client.connect();
  try {
    const { rows } = await client.query<Facts>(`
      select current_setting('server_version') as version, current_setting('fsync') as fsync,
        current_setting('max_connections') as connections,
        has_database_privilege(current_database(), 'create') as "mayCreate"`);
    const { version = '', fsync, connections, mayCreate } = rows[0] ?? {};
    if (Number.parseInt(version, 10) < OLDEST_MAJOR)
      throw new Error(`Postgres ${version} is older than ${OLDEST_MAJOR}.`);
    if (fsync !== 'on') throw new Error('fsync is off, so a crash of the machine can lose accepted events.');
    if (!mayCreate) throw new Error('This user lacks CREATE on the database, which migrations need.');
    return `Postgres ${version}, max_connections ${connections}`;
  } finally {
    await client.end();
  }
}
