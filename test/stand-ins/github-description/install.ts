import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { available } from '../../support/needs.ts';

const INSTALL_DIR = process.env.ROUSE_GITHUB_DESCRIPTIONS ?? join(tmpdir(), 'rouse-github-descriptions');

export function descriptionsAvailable(): boolean {
  const isInstalled = existsSync(join(INSTALL_DIR, 'installed'));
  return available(
    "GitHub's descriptions to check their requests (run .ci/github-descriptions)",
    isInstalled,
  );
}

export function installedPath(path: string): string {
  return join(INSTALL_DIR, 'node_modules', path);
}
