import { SECOND } from '@rouse/core';
import pg from 'pg';

/** Postgres ends the session, and with it the lock, of a leader that has been silent for this long. */
const SILENCE_MS = 8 * SECOND;

/** A session that may hold an advisory lock. After any failure, close it and open another. */
export interface Candidacy {
  /** Takes the lock if it is free. Call it every second or two, leader or not. */
  isLeader(): Promise<boolean>;
  close(): Promise<void>;
}

export async function openCandidacy(url: string, office: string): Promise<Candidacy> {
  const client = new pg.Client({
    connectionString: url,
    application_name: `rouse ${office}`,
    connectionTimeoutMillis: SILENCE_MS / 2,
    query_timeout: SILENCE_MS / 2,
    options: `-c idle_session_timeout=${SILENCE_MS}`,
  });
  client.on('error', () => {});
  await client.connect();
  let leads = false;

  return {
    async isLeader() {
      // A leader asks too: the answer proves that its session, and so its lock, is alive.
      const { rows } = await client.query<{ leads: boolean }>(
        'select case when $2 then true else pg_try_advisory_lock(hashtextextended($1, 0)) end as leads',
        [`rouse/leader/${office}`, leads],
      );
      leads = rows[0]?.leads === true;
      return leads;
    },
    close: () => client.end(),
  };
}
