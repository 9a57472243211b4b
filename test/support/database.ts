import { randomBytes } from 'node:crypto';
import pg from 'pg';
import { onCleanup } from './cleanup.ts';
import { runResource } from './run-resource.ts';

/** Runs one statement on a connection of its own. */
export async function query(url: string, text: string, values?: unknown[]): Promise<pg.QueryResultRow[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database on the run's Postgres. */
export async function createDatabase(): Promise<string> {
  const server = await runResource('postgres');
  const name = `test_${randomBytes(8).toString('hex')}`;
  await query(server, `create database ${name}`);
  onCleanup(async () => {
    // One that is still in use goes with the server, when the run ends.
    const users = await query(server, 'select from pg_stat_activity where datname = $1', [name]);
    if (users.length === 0) await query(server, `drop database if exists ${name} with (force)`);
  });
  return new URL(`/${name}`, server).href;
}
