import { type Delivery, MINUTE, RefusedError, SECOND } from '@rouse/core';

const WINDOW_MS = 5 * MINUTE;

/** Refuses a signed time, in epoch seconds, that is far from now: a captured delivery soon stops working. */
export function requireRecentTimestamp(delivery: Delivery, header: string): void {
  const distance = Math.abs(Date.now() - Number(delivery.header(header)) * SECOND);
  if (Number.isNaN(distance) || distance > WINDOW_MS) {
    throw new RefusedError(401, `${header} is not within 5 minutes of this server's clock`);
  }
}

export function currentTimestamp(): string {
  return String(Math.floor(Date.now() / SECOND));
}
