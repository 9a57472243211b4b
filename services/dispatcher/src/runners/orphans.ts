import type { RunId, StillRunning } from './runner.ts';

/** The leftovers that belong to no running attempt. List them first: what starts later is then never among them. */
export async function findOrphans<T extends RunId>(found: T[], stillRunning: StillRunning): Promise<T[]> {
  if (found.length === 0) return [];
  const running = await stillRunning(found.map(({ taskId, attempt }) => ({ taskId, attempt })));
  const runningKeys = new Set(running.map(keyOf));
  return found.filter((leftover) => !runningKeys.has(keyOf(leftover)));
}

function keyOf({ taskId, attempt }: RunId): string {
  return `${taskId}/${attempt}`;
}
