import { isJsonObject, type Json, type JsonObject, valueAt } from '@rouse/core';
import type { AllowedActions } from './allowed-actions.ts';

const ACTION_FIELDS = ['comment', 'status', 'labels', 'commit'];
const OPENING_FENCE = /^```json\s*\n/gm;

/**
 * Maps an agent's final message to a worker's result. Prose becomes the comment. Actions pass unchecked, even
 * malformed or forbidden ones, so that the task records why they were not done. `metadata` never passes.
 */
export function resultOf(message: string, allowed: AllowedActions): JsonObject {
  if (!Object.values(allowed).some(Boolean)) return { output: message };

  const answer = structuredAnswerIn(message.trim()) ?? { output: message };
  const output = textOf(answer);
  const result: JsonObject = { output };
  for (const field of ACTION_FIELDS) {
    if (answer[field] !== undefined && answer[field] !== null) result[field] = answer[field];
  }

  // A prompt may ask for a worker's own `comment` field, which then stands.
  if (typeof answer.comment === 'string') return { ...result, comment: { body: answer.comment } };
  if ('comment' in result) return result;
  if (!allowed.comment || answer.post_comment === false || output.trim() === '') return result;
  const target: JsonObject = answer.comment_target ? { target: answer.comment_target } : {};
  return { ...result, comment: { body: output, ...target } };
}

/** The whole message as JSON, or the fenced block that ends it. */
function structuredAnswerIn(message: string): JsonObject | undefined {
  const whole = parseObject(message);
  if (whole) return isAnswer(whole) ? whole : undefined;

  const fence = [...message.matchAll(OPENING_FENCE)].at(-1);
  if (!fence || !message.endsWith('```')) return undefined;
  const fenced = parseObject(message.slice(fence.index + fence[0].length, -3));
  if (!fenced || !isAnswer(fenced)) return undefined;
  // After prose, a block that has no text of its own is more likely an example than the answer.
  return fence.index === 0 || textOf(fenced) !== '' ? fenced : undefined;
}

function isAnswer(object: JsonObject): boolean {
  if ('output' in object) return typeof object.output === 'string';
  const fields = Object.keys(object);
  return fields.length > 0 && fields.every((field) => ACTION_FIELDS.includes(field));
}

function textOf(answer: JsonObject): string {
  const texts = [answer.output, valueAt(answer, 'comment.body'), answer.comment];
  return texts.find((text): text is string => typeof text === 'string' && text !== '') ?? '';
}

function parseObject(text: string): JsonObject | undefined {
  try {
    const value: Json = JSON.parse(text);
    return isJsonObject(value) ? value : undefined;
  } catch {
    return undefined;
  }
}
