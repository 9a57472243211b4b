import { join } from 'node:path';

/** Where a server leaves its URL, for the CLI to find. */
export function urlFile(dataDir: string): string {
  return join(dataDir, 'url');
}
