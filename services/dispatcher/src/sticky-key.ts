import { createHash } from 'node:crypto';
import type { Action } from '@rouse/core';
import type { LoadedTask } from '@rouse/store';

/** Names what an action replaces, if anything: this worker's sticky comment there, or its status on that commit. */
export function stickyKeyOf(action: Action, { worker, destination }: LoadedTask): string | undefined {
  const { platform, subject, attrs } = destination;
  if (action.kind === 'comment' && worker.policy.comment.sticky)
    return digestOf(platform, subject, String(action.target?.number ?? attrs.number), worker.name);
  if (action.kind === 'status' && attrs.head_sha)
    return digestOf(platform, subject, String(attrs.head_sha), action.context);
  return undefined;
}

function digestOf(...parts: string[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex').slice(0, 32);
}
