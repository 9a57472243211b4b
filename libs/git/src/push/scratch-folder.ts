import { mkdtemp, readdir, rm, stat } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { MINUTE } from '@rouse/core';

const NAME = /^rouse-push-(\d+)-/;

/** Well over the time that an attempt at an action may take. */
const MAX_AGE_MS = 15 * MINUTE;

/** A temporary folder for as long as `use` takes. It first removes those that killed processes left. */
export async function withScratchFolder<Result>(use: (folder: string) => Promise<Result>): Promise<Result> {
  await removeAbandoned();
  const folder = await mkdtemp(join(tmpdir(), `rouse-push-${process.pid}-`));
  try {
    return await use(folder);
  } finally {
    await remove(folder);
  }
}

async function removeAbandoned(): Promise<void> {
  for (const name of await readdir(tmpdir())) {
    const [, pid] = NAME.exec(name) ?? [];
    const folder = join(tmpdir(), name);
    // In a container, a restarted process has its predecessor's id, so only age shows that a folder is abandoned.
    if (pid !== undefined && (!isRunning(Number(pid)) || (await isOld(folder)))) await remove(folder);
  }
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}

async function isOld(folder: string): Promise<boolean> {
  const stats = await stat(folder).catch(() => undefined);
  return stats !== undefined && Date.now() - stats.mtimeMs > MAX_AGE_MS;
}

/** A failure must not fail a push that is done. A later call tries again, or the folder is another user's. */
function remove(folder: string): Promise<void> {
  return rm(folder, { recursive: true, force: true, maxRetries: 3 }).catch(() => {});
}
