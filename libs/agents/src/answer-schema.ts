import type { JsonObject } from '@rouse/core';
import type { AllowedActions } from './allowed-actions.ts';

const TEXT = { type: 'string' };
const NAMES = { type: 'array', items: TEXT };

/** The JSON Schema of an answer that can ask for the allowed actions. With none allowed, prose will do. */
export function answerSchema({ comment, status, labels, commit }: AllowedActions): JsonObject | undefined {
  const actions: JsonObject = {};
  if (comment) actions.post_comment = { type: 'boolean' };
  if (comment?.anyTarget) actions.comment_target = orNull(TEXT);
  // `pending` is left out: an agent that has answered would never replace it.
  const state = { type: 'string', enum: ['success', 'failure', 'error'] };
  if (status) actions.status = orNull(objectOf({ state, description: TEXT }));
  if (labels) actions.labels = orNull(objectOf({ add: NAMES, remove: NAMES }));
  if (commit) actions.commit = orNull(objectOf({ diff: TEXT, message: TEXT }));
  return Object.keys(actions).length > 0 ? objectOf({ output: TEXT, ...actions }) : undefined;
}

/** OpenAI takes only objects that require every property and allow no other, so "optional" is spelled null. */
function objectOf(properties: JsonObject): JsonObject {
  return { type: 'object', properties, required: Object.keys(properties), additionalProperties: false };
}

function orNull(schema: JsonObject): JsonObject {
  return { anyOf: [schema, { type: 'null' }] };
}
