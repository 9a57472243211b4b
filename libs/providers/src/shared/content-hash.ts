import { createHash } from 'node:crypto';

/** A delivery id for senders that give none. `scope` keeps equal bodies apart, as an event's type does. */
export function contentHash(body: Buffer, scope = ''): string {
  return createHash('sha256').update(`${scope.length}:${scope}`).update(body).digest('hex');
}
