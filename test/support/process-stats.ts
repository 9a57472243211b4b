import { readFileSync } from 'node:fs';

// Linux only: these read /proc.

/** Resident memory in MB: now, and the most so far. */
export function memoryOf(pid: number | undefined) {
  const status = readFileSync(`/proc/${pid}/status`, 'utf8');
  const megabytes = (field: string) =>
    Math.round(Number(new RegExp(`${field}:\\s+(\\d+)`).exec(status)?.[1]) / 1024);
  return { now: megabytes('VmRSS'), peak: megabytes('VmHWM') };
}

const TICKS_A_SECOND = 100;

/** Its own, and those of all its children, living or ended. */
export function cpuSecondsOf(pid: number | string | undefined): number {
  try {
    const [, afterName] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ');
    const ticks = afterName.split(' ').slice(11, 15).map(Number);
    const living = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').match(/\d+/g) ?? [];
    const seconds = [...ticks.map((count) => count / TICKS_A_SECOND), ...living.map(cpuSecondsOf)];
    return seconds.reduce((sum, part) => sum + part);
  } catch (error) {
    // A child may end between being listed and being read.
    if (typeof pid === 'string') return 0;
    throw error;
  }
}
