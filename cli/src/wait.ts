import { setTimeout as sleep } from 'node:timers/promises';

const POLL_MS = 250;

export async function pollUntil<T>(read: () => Promise<T>, isDone: (value: T) => boolean): Promise<T> {
  for (;;) {
    const value = await read();
    if (isDone(value)) return value;
    await sleep(POLL_MS);
  }
}
