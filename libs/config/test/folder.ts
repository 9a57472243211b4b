import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { tempDir } from '../../../test/support/temp-dir.ts';

type Files = Record<string, string | Buffer>;

export function write(dir: string, files: Files) {
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(dir, path)), { recursive: true });
    writeFileSync(join(dir, path), content, { mode: 0o600 });
  }
}

export function folderWith(files: Files) {
  const dir = tempDir();
  write(dir, files);
  return dir;
}
