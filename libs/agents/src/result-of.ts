import { isJsonObject, type Json, type JsonObject, valueAt } from '@rouse/core';
import type { AllowedActions } from './allowed-actions.ts';

const ACTION_FIELDS = ['comment', 'status', 'labels', 'commit'];
const ANSWER_FIELDS = [...ACTION_FIELDS, 'output', 'post_comment', 'comment_target', 'metadata'];
const OPENING_FENCE = /^```(?:json)?[ \t\r]*\n(?=\s*\{)/gm;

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

/** The whole message as JSON, or its last fenced object, unless that looks like an example in a review. */
function structuredAnswerIn(message: string): JsonObject | undefined {
  const whole = parseObject(message);
  if (whole) return isAnswer(whole) ? whole : undefined;

  const fence = [...message.matchAll(OPENING_FENCE)].at(-1);
  if (!fence) return undefined;
  // No line of JSON begins with backticks.
  const [json = '', ...after] = message.slice(fence.index + fence[0].length).split(/\n```|```$/);
  const fenced = parseObject(json);
  if (!fenced || !isAnswer(fenced)) return undefined;

  const before = message.slice(0, fence.index).trim();
  const endsMessage = after.join('') === '';
  if (endsMessage && before === '') return fenced;
  if (!hasOnlyAnswerFields(fenced)) return undefined;
  if (textOf(fenced) !== '') return endsMessage || Object.keys(fenced).length > 1 ? fenced : undefined;
  const isVerdict = endsMessage && typeof valueAt(fenced, 'status.state') === 'string';
  return isVerdict ? { ...fenced, output: before } : undefined;
}

function isAnswer(object: JsonObject): boolean {
  if ('output' in object) return typeof object.output === 'string';
  return hasOnlyAnswerFields(object) && ACTION_FIELDS.some((field) => field in object);
}

function hasOnlyAnswerFields(object: JsonObject): boolean {
  return Object.keys(object).every((field) => ANSWER_FIELDS.includes(field));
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
