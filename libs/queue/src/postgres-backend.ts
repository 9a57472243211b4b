import { SECOND } from '@rouse/core';
import { createPostgresBackend, Queue, runMigrations, Worker } from 'bullmq';
import pg from 'pg';
import { type Backend, QUEUE_OPTIONS, WORKER_OPTIONS } from './backend.ts';

/** Each of the three queues' consumers holds one to listen on; the rest are shared. */
const CONNECTIONS = 6;

export async function openPostgresBackend(url: string, onError: (error: unknown) => void): Promise<Backend> {
  const connection = new pg.Pool({
    connectionString: url,
    max: CONNECTIONS,
    application_name: 'rouse queue',
    keepAlive: true,
    connectionTimeoutMillis: 5 * SECOND,
    query_timeout: 10 * SECOND,
    // A crash that loses a message loses nothing, so a message need not wait for the disk.
    options: '-c search_path=bullmq -c synchronous_commit=off',
  });
  // BullMQ adds a listener for every queue and worker that shares the pool.
  connection.setMaxListeners(0);
  connection.on('error', onError).on('connect', (client) => client.on('error', onError));

  const client = await connection.connect();
  await runMigrations(client).finally(() => client.release());

  return {
    openProducer: (name) =>
      new Queue(name, { ...QUEUE_OPTIONS, connection }, createPostgresBackend).on('error', onError),
    openConsumer: (name, process) =>
      new Worker(name, process, { ...WORKER_OPTIONS, connection }, createPostgresBackend).on(
        'error',
        onError,
      ),
    mayTake: () => true,
    ping: () => connection.query('select 1'),
    close: () => connection.end(),
  };
}
