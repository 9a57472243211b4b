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

export function cpuSecondsOf(pid: number | undefined) {
  const [, afterName] = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ');
  const [user, system] = afterName.split(' ').slice(11, 13).map(Number);
  return (user + system) / TICKS_A_SECOND;
}
