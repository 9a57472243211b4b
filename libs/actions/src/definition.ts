import type { ActionState, AnyAction, ChangeSummary, Destination, JsonObject } from '@rouse/core';
import type { z } from 'zod';

/** The policy of every kind can turn it off. */
export interface BasePolicy {
  allow: boolean;
}

/** Everything about one kind of write-back, but for how each platform performs it. */
export interface ActionDefinition<
  Field extends string = string,
  Value = unknown,
  Policy extends BasePolicy = BasePolicy,
  Action extends AnyAction = AnyAction,
> {
  /** Its key in a worker's result, and in `policy`. */
  field: Field;
  /** What its actions are called in the ledger and the API. */
  kinds: readonly Action['kind'][];
  /** Completes "This platform has no …". */
  noun: string;
  /** Where its actions go. Default: `reply`. */
  place?: Place;
  /** What a worker may return under `field`. */
  result: z.ZodType<Value>;
  /** Its section of `policy` in a worker's file. */
  writtenPolicy: z.ZodType<Partial<Policy>>;
  /** That section as tasks store it. Every default is here, so tasks that are older than a key get it too. */
  policy: z.ZodType<Policy>;
  /** The actions that a result asks for. Policy is applied later, by the responder. */
  plan(value: Value | undefined, context: PlanContext): Action[];
  /** Asked only if `policy.allow` is true. Without it, the action is allowed as it is. */
  applyPolicy?(action: Action, policy: Policy, context: PolicyContext): PolicyDecision<Action>;
  /** Puts each text of the action that a platform will interpret through `change`. */
  mapText?(action: Action, change: (text: string, format: TextFormat) => string): Action;
  /** Whether its text is sanitised where `policy.sanitize` is unset. */
  sanitizedByDefault?: boolean;
  /** A line for the task's comment, which says how the action ended. */
  noteOn?(action: Action, outcome: NotedOutcome): Note | undefined;
  /** What an agent may answer, and is told, where the policy allows this kind. */
  agentFields(policy: Policy): AgentField[];
  preview(action: Action): Preview;
  /** Names what the action overwrites at its destination, if anything. One such action is sent at a time. */
  replaces?(action: Action, policy: Policy, context: PlanContext): string[] | undefined;
  /**
   * Why it is skipped if a later event's action has already overwritten the same thing.
   * Leave it out where the handler can see that on the platform: it then gets `stickyKey` and `laterMarkers`.
   */
  outdatedReason?: string;
}

/**
 * `reply` is the rule's `respond_to`, and `repository` is the rule's `repository`. Where the rule has no such key,
 * each is the same as `event`: the event that began the chain.
 */
export type Place = 'reply' | 'repository' | 'event';

/** A `title` is one line. A `commit` message is not Markdown, so even its code can close an issue. */
export type TextFormat = 'markdown' | 'title' | 'commit';

export interface NotedOutcome {
  state: ActionState;
  reason?: string | null;
  url?: string | null;
  /** The progress that its handler recorded. */
  partsSent?: number;
  taskId: string;
}

export interface Note {
  markdown: string;
  /** It is posted even if the task has no comment. */
  standsAlone?: boolean;
}

export interface PlanContext {
  destination: Destination;
  workerName: string;
  statusContext: string;
  /** The result's plain output, where that is the reply if there is no comment. */
  replyOutput?: string;
  /** Set if the task had a checkout. */
  change?: ChangeSummary;
  /** Whether `destination` is also what the task checks out. */
  isRepository: boolean;
}

interface PolicyContext {
  destination: Destination;
  /** The worker's policy for another kind. */
  policyOf<Other>(definition: { field: string; policy: z.ZodType<Other> }): Other;
}

/** What may be done of an action. With no `action` it is denied; `reason` says what was refused or changed. */
export interface PolicyDecision<Action = AnyAction> {
  action?: Action;
  reason?: string;
  /** There is nothing to do, so it is skipped rather than denied. */
  isSkipped?: boolean;
}

/** One property of the JSON object that an agent answers with. */
export interface AgentField {
  name: string;
  /** JSON Schema. */
  schema: JsonObject;
  instruction: string;
}

/** An action as the console and the CLI show it: a few words, a longer text, or both. */
export interface Preview {
  summary?: string;
  text?: string;
}
