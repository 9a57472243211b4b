import type { Attrs, EventDraft } from '@rouse/core';

interface Parts {
  /** What tells this event from the subscription's others. Two leaders must arrive at the same. */
  slot: string;
  attrs: Attrs;
  subject?: string;
}

/** An event made for one subscription, which fires that one alone. */
export function subscriptionEvent(
  name: string,
  type: string,
  { slot, attrs, subject = name }: Parts,
): EventDraft {
  return { type, actor: name, subject, attrs, deliveryId: `${type}:${name}:${slot}`, onlyRule: name };
}
