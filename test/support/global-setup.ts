import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { startEmbeddedPostgres } from '@rouse/embedded-postgres';
import type { TestProject } from 'vitest/node';
import { extractOperations } from '../stand-ins/github-description/extract.ts';
import { buildPackage, buildRelease } from './build-package.ts';
import { cleanUp, onCleanup } from './cleanup.ts';
import { createRecordingLog } from './recording-log.ts';
import { tempDir } from './temp-dir.ts';

async function startPostgres(): Promise<string> {
  const postgres = await startEmbeddedPostgres({
    dataDir: tempDir(),
    log: createRecordingLog(),
    // This server is never crashed, and every test file of the run connects to it.
    settings: { fsync: 'off', max_connections: '500' },
  });
  onCleanup(postgres.stop);
  return postgres.url;
}

const MAKERS = new Map<string | undefined, () => Promise<string>>([
  ['/postgres', startPostgres],
  ['/package', buildPackage],
  ['/release', buildRelease],
  ['/github-operations', extractOperations],
]);

/** Serves what the run's test files share. Each is made when first asked for, so unit tests wait for none. */
export default async function setUp(project: TestProject): Promise<() => Promise<void>> {
  const made = new Map<string | undefined, Promise<string>>();
  const server = createServer(({ url }, response) => {
    const resource = made.get(url) ?? MAKERS.get(url)?.() ?? Promise.reject(new Error(`There is no ${url}.`));
    made.set(url, resource);
    resource.then(
      (location) => response.end(location),
      (error) => response.writeHead(500).end(String(error)),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  project.provide('resourcesPort', (server.address() as AddressInfo).port);

  return async () => {
    server.close().closeAllConnections();
    await Promise.allSettled(made.values());
    await cleanUp();
  };
}
