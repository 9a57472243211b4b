import { type ActionContext, cleanText, headOf } from '@rouse/core';
import { closingFence, codeFence } from './code-fence.ts';
import { escapeMarkers, type Markers, markerLine } from './markers.ts';
import { wholeHead } from './whole-head.ts';

export const CUT_NOTICE = '\n\n*(Cut here: the rest is over the length limit.)*';

type Cut = (text: string, length: number) => string;

/** A worker's Markdown as a comment of at most `limit` characters that ends in its markers. */
export function commentText(
  markdown: string,
  context: Markers & Pick<ActionContext, 'isSanitized'>,
  limit: number,
): string {
  const ending = `\n\n${markerLine(context)}`;
  // Only text that is known not to be sanitised is cut at the very limit.
  const cut: Cut = context.isSanitized === false ? headOf : (text, length) => wholeHead(headOf(text, length));
  return fitMarkdown(escapeMarkers(cleanText(markdown)), limit - ending.length, cut) + ending;
}

export function suggestionText({ diff, message }: { diff: string; message: string }): string {
  const summary = message.trim() === '' ? [] : [message.trim() + closingFence(message.trim())];
  return ['**Suggested change**', ...summary, codeFence(diff, 'diff')].join('\n\n');
}

/** For a one-line field such as a status description. */
export function cutWithEllipsis(text: string, limit: number): string {
  return text.length <= limit ? text : `${headOf(text, limit - 1)}…`;
}

/** An open code block is closed, or the notice and the markers would show as part of it. */
function fitMarkdown(markdown: string, limit: number, cut: Cut): string {
  const whole = markdown.length <= limit ? markdown + closingFence(markdown) : markdown;
  if (whole.length <= limit) return whole;
  const room = limit - CUT_NOTICE.length;
  let kept = cut(markdown, room);
  for (let fence = closingFence(kept); kept.length + fence.length > room; fence = closingFence(kept)) {
    kept = cut(kept, Math.max(0, room - fence.length));
  }
  return kept + closingFence(kept) + CUT_NOTICE;
}
