import { cleanText, headOf } from '@rouse/core';
import { closingFence, codeFence } from '../code-fence.ts';
import { CUT_NOTICE } from '../comment-text.ts';
import { escapeMarkers } from '../markers.ts';
import { encloseMarkdown } from './enclose-markdown.ts';
import type { PostFormat } from './review-platform.ts';

export interface Fitted {
  text: string;
  isCut: boolean;
}

/** A worker's Markdown as one part of a post. `isJoined` means that the post has more of the worker's text. */
export function fitText(
  markdown: string,
  { limit, isJoined }: { limit: number; isJoined: boolean },
  format: PostFormat,
): Fitted {
  function prepare(part: string): string {
    const closed = isJoined ? encloseMarkdown(part) : part + closingFence(part);
    return format.escapeText?.(closed) ?? closed;
  }

  // Platforms differ on whether a lone carriage return ends a line.
  const whole = escapeMarkers(cleanText(markdown)).replace(/\r\n?/g, '\n').trimEnd();
  const text = whole.length <= limit ? prepare(whole) : whole;
  if (text.length <= limit) return { text, isCut: false };
  for (let room = Math.max(0, limit - CUT_NOTICE.length); ; room = Math.floor(room * 0.9)) {
    const cut = prepare(cutSafely(whole, room)) + CUT_NOTICE;
    if (cut.length <= limit || room === 0) return { text: cut, isCut: true };
  }
}

/** A cut within a paragraph could end a code span, and expose what the sanitiser had left in it. */
function cutSafely(markdown: string, length: number): string {
  const head = headOf(markdown, length);
  const lastBreak = head.lastIndexOf('\n\n');
  return lastBreak > head.length / 2 ? head.slice(0, lastBreak) : codeFence(head);
}
