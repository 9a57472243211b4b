import type { Destination } from './action.ts';
import type { SubscriptionTrigger } from './cue/definitions.ts';
import type { OnTimeout } from './cue/shared-keys.ts';
import type { Attrs } from './event.ts';

/** An entry of a worker's `events:`, or a Cue subscription: both compile to this. */
export interface Rule {
  name: string;
  source: string;
  /** Exact types and globs. */
  on: string[];
  conditions: Condition[];
  /** One task each: a single target, or a subscription's `fan_out`. */
  targets: RuleTarget[];
  auto: boolean | 'trusted';
  trustedActors: string[];
  ownEvents: boolean;
  /** A template; unset means the event's subject and number. */
  group?: string;
  supersede: boolean;
  debounceMs: number;
  respondTo?: Destination;
  /** What its tasks check out, and where their pull requests and issues go. Unset means the event's own. */
  repository?: Destination;
  /** Set for subscriptions, whose templates are `{{NAME}}`; other rules' are Go templates. */
  subscription?: Subscription;
}

export interface RuleTarget {
  worker: string;
  /** A template. For `action: command` it is the shell script, and `Subscription.shell` is set. */
  prompt: string;
  /** How many tasks may wait for this worker's slots before this rule's are dropped. Unset means no limit. */
  queueSize?: number;
}

/** `equals` compares stringified values; `expression` takes Cue's filter language. One matching value is enough. */
export interface Condition {
  field: string;
  test: 'equals' | 'expression';
  values: (string | number | boolean)[];
}

export interface Subscription {
  /** The name as written, which prompts and chains use. If two Cue files share it, the later rule's name gets a prefix. */
  name: string;
  trigger: SubscriptionTrigger;
  /** The subscription's own settings, such as `poll_minutes`, which its filter sees beside the payload. */
  settings: Attrs;
  /** A second run after a successful first, whose output replaces the first's. */
  outputPrompt?: string;
  /** Run the prompt as a shell script in place of the worker's program. */
  shell: boolean;
  /** Cue's `timeout_on_fail`: under `break`, a filter on `failed` also matches a timed-out task. */
  onTimeout: OnTimeout;
}

export function writtenName({ name, subscription }: Rule): string {
  return subscription?.name ?? name;
}
