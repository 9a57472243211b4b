import type { Attrs } from './event.ts';
import type { StatusState } from './result.ts';

/** One step of a write-back. */
export type Action =
  | { kind: 'comment'; body: string; target?: CommentTarget }
  | { kind: 'status'; state: StatusState; description: string; context: string }
  | { kind: 'add_labels'; labels: string[] }
  | { kind: 'remove_labels'; labels: string[] }
  | { kind: 'commit'; diff: string; message: string };

/** Another pull request or issue in the event's repository. */
export interface CommentTarget {
  kind: 'pr' | 'issue';
  number: number;
}

/** Where a write-back goes: the event that began the chain, or what a rule's `respond_to` names. */
export interface Destination {
  platform: string;
  type: string;
  subject: string;
  attrs: Attrs;
}

export const ACTION_STATES = [
  'pending',
  'sending',
  'blocked',
  'done',
  'dry_run',
  'denied',
  'skipped',
  'cancelled',
  'failed',
] as const;

/** `blocked` met a lasting error and waits for a retry; `failed` stayed undone for 24 hours. */
export type ActionState = (typeof ACTION_STATES)[number];

/** While it has an action in one of these states, an event stays `dispatched`. */
export const OWED_ACTION_STATES: readonly ActionState[] = ['pending', 'sending', 'blocked'];
