import type { Attrs } from '../event.ts';
import type { Json } from '../json.ts';
import type { ReviewAttr } from '../review-history.ts';
import type { CueEventDefinition } from './definition.ts';
import { agentCompleted } from './events/agent-completed.ts';
import { appStartup } from './events/app-startup.ts';
import { fileChanged } from './events/file-changed.ts';
import { githubPoll } from './events/github-poll.ts';
import { taskPending } from './events/task-pending.ts';
import { timeHeartbeat } from './events/time-heartbeat.ts';
import { timeScheduled } from './events/time-scheduled.ts';

/** A new event type is a file in events/, and an entry here. Messages and schemas list them in this order. */
const DEFINED = [
  appStartup,
  timeHeartbeat,
  timeScheduled,
  fileChanged,
  taskPending,
  agentCompleted,
  githubPoll,
] as const;

type Defined = (typeof DEFINED)[number];

export type CueEventType = Defined['types'][number];

/** What makes a subscription fire. */
export type SubscriptionTrigger = NonNullable<ReturnType<Defined['compile']>>['trigger'];

type AttrOf<Type, Definition> =
  Definition extends CueEventDefinition<SubscriptionTrigger, infer Types, infer Attr>
    ? Type extends Types
      ? Attr
      : never
    : never;

/** The attrs that an event of this type must have, for its variables and filters. It may have more. */
export type CueAttrs<Type extends CueEventType> = Attrs &
  Record<Exclude<AttrOf<Type, Defined>, ReviewAttr>, Json>;

/** For code that treats every event type alike. */
export const CUE_EVENTS: readonly CueEventDefinition<SubscriptionTrigger>[] = DEFINED;

export function cueEventOf({ kind }: SubscriptionTrigger): CueEventDefinition<SubscriptionTrigger> {
  const definition = CUE_EVENTS.find((candidate) => candidate.kind === kind);
  if (!definition) throw new TypeError(`There is no Cue trigger of the kind "${kind}".`);
  return definition;
}
