import { type CodeBlock, headOf, openCodeBlock } from '@rouse/core';
import { wholeHead } from './whole-head.ts';

const graphemes = new Intl.Segmenter();

/**
 * Yields parts whose `lengthOf` is within `limit`. It cuts at a paragraph, line or word where it can and
 * between characters where it cannot. A code block that is cut is closed, and reopened in the next part.
 * With `keepSpansWhole` it avoids cutting a code span, whose halves would be read as prose.
 */
export function* splitMarkdown(
  markdown: string,
  limit: number,
  lengthOf: (part: string) => number,
  keepSpansWhole = false,
): Generator<string> {
  let rest = markdown.replaceAll('\r\n', '\n');
  while (rest.trim() !== '') {
    let room = limit;
    let split = splitOnce(rest, room, keepSpansWhole);
    // Escaping makes text longer, by an amount that is known only afterwards.
    for (let length = lengthOf(split.part); length > limit; length = lengthOf(split.part)) {
      room = Math.floor(room * Math.max(0.5, Math.min(limit / length, 0.95)));
      split = splitOnce(rest, room, keepSpansWhole);
    }
    if (split.part.trim() !== '') yield split.part;
    rest = split.rest;
  }
}

function splitOnce(text: string, room: number, keepSpansWhole: boolean): { part: string; rest: string } {
  if (text.length <= room) return { part: text, rest: '' };
  const best = bestCut(text, room);
  const whole = keepSpansWhole ? wholeHead(text.slice(0, best)).length : best;
  const end = whole > room / 4 ? whole : best;
  const part = text.slice(0, end);
  const rest = text.slice(end);
  const open = openCodeBlock(part);
  if (!open || !canReopen(open)) return { part, rest };
  // A block that has only just begun goes whole into the next part.
  if (open.start > room / 2) return { part: text.slice(0, open.start), rest: text.slice(open.start) };
  const language = /^[\w+#-]{0,20}/.exec(open.info)?.[0] ?? '';
  return {
    part: `${part}${part.endsWith('\n') ? '' : '\n'}${open.marks}`,
    rest: `${open.marks}${language}\n${rest}`,
  };
}

/**
 * A block inside a quotation or a nested list cannot be reopened, since the next part lacks that context. Nor
 * can one whose fence is long enough to fill the part.
 */
function canReopen({ prefix, marks }: CodeBlock): boolean {
  return /^ {0,3}$/.test(prefix) && marks.length <= 20;
}

function bestCut(text: string, room: number): number {
  const head = headOf(text, room);
  for (const separator of ['\n\n', '\n', ' ']) {
    const index = head.lastIndexOf(separator);
    if (index > room / 2) return index + separator.length;
  }
  const characterStart = graphemes.segment(text.slice(0, room + 2)).containing(room)?.index ?? 0;
  return characterStart > room / 2 ? characterStart : head.length;
}
