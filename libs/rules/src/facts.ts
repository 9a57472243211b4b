import type { Event, Json } from '@rouse/core';

/** All that rules may know of an event. */
export interface Facts {
  event: Event;
  /** The webhook's body. It need be loaded only for a rule that `readsPayload`. */
  payload?: Json;
  /** Rouse's own write-back caused it. */
  own: boolean;
  onlyRule?: string;
  workspace: string;
}

/** What prompts may know beyond the event. */
export interface Occasion {
  taskId: string;
  now: Date;
  timezone: string;
  gitBranch: string;
}

export const UNIVERSAL_FIELDS = ['actor', 'subject', 'source', 'type'] as const;
