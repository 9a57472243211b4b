import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { stringify } from 'yaml';

/** By path. An object is written as YAML. */
export type Files = Record<string, string | Buffer | object>;

export async function writeFiles(dir: string, files: Files) {
  for (const [name, content] of Object.entries(files)) {
    const path = join(dir, name);
    const data = typeof content === 'string' || Buffer.isBuffer(content) ? content : stringify(content);
    await mkdir(dirname(path), { recursive: true });
    await writeFile(path, data, { mode: name.startsWith('secrets') ? 0o600 : 0o755 });
  }
}

/** The environment of a Rouse under test: none of this machine's settings or secrets. */
export function isolatedEnv(home: string) {
  const { PATH, TMPDIR } = process.env;
  // A busy machine must not turn a test's deliveries into 503s.
  return { PATH, TMPDIR, HOME: home, ROUSE_ADDR: '127.0.0.1:0', ROUSE_COMMIT_WAIT_SECONDS: '10' };
}

/** For the tests that are about outages and overload. */
export const DEFAULT_COMMIT_WAIT = { ROUSE_COMMIT_WAIT_SECONDS: '' };
