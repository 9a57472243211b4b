import type { Attrs } from './event.ts';

/** One step of a write-back. libs/actions defines the kinds, and what else each holds. */
export interface AnyAction {
  kind: string;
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
  'held',
] as const;

/**
 * `blocked` met a permanent error and waits for a retry; `failed` was still not done after 24 hours;
 * `held` waits for a person's approval.
 */
export type ActionState = (typeof ACTION_STATES)[number];

/** While it has an action in one of these states, an event stays `dispatched`. */
export const OWED_ACTION_STATES: readonly ActionState[] = ['pending', 'sending', 'blocked', 'held'];
