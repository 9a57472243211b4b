import type { AnyAction, Handler } from '@rouse/core';
import type { ActionDefinition, Place, Preview } from './definition.ts';
import { comment } from './kinds/comment.ts';
import { commit } from './kinds/commit.ts';
import { issue } from './kinds/issue.ts';
import { labels } from './kinds/labels.ts';
import { pullRequest } from './kinds/pull-request.ts';
import { review } from './kinds/review.ts';
import { status } from './kinds/status.ts';

/** A new kind is a file in kinds/, and an entry here. A task's actions are performed in this order. */
const DEFINED = [review, issue, pullRequest, comment, status, labels, commit] as const;

export type Definition = (typeof DEFINED)[number];

export type Action = ReturnType<Definition['plan']>[number];

type ActionKind = Action['kind'];

export type ActionOf<Kind extends ActionKind> = Extract<Action, { kind: Kind }>;

/** What a platform can write back. An action whose kind has no handler is skipped. */
export type Handlers = { [Kind in ActionKind]?: Handler<ActionOf<Kind>> };

/** For code that treats every kind alike. */
export const DEFINITIONS: readonly ActionDefinition[] = DEFINED;

export const ACTION_KINDS: string[] = DEFINITIONS.flatMap(({ kinds }) => kinds);

export function definitionOf(kind: string): ActionDefinition {
  const definition = DEFINITIONS.find(({ kinds }) => kinds.includes(kind));
  if (!definition) throw new TypeError(`There is no action of the kind "${kind}".`);
  return definition;
}

/** Empty for a kind that only a later release knows, as during an upgrade. */
export function previewOf(action: AnyAction): Preview {
  return DEFINITIONS.find(({ kinds }) => kinds.includes(action.kind))?.preview(action) ?? {};
}

export function placeOf(kind: string): Place {
  return definitionOf(kind).place ?? 'reply';
}

export function isKind<Kind extends ActionKind>(action: AnyAction, kind: Kind): action is ActionOf<Kind> {
  return action.kind === kind;
}
