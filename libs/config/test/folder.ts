import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { onTestFinished } from 'vitest';

type Files = Record<string, string | Buffer>;

export function write(dir: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content, { mode: 0o600 });
  }
}

export function folderWith(files: Files) {
  const dir = realpathSync(mkdtempSync(join(tmpdir(), 'rouse-config-')));
  onTestFinished(() => rmSync(dir, { recursive: true }));
  write(dir, files);
  return dir;
}
