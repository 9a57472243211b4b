import { headOf } from '@rouse/core';

const FENCE = /^ {0,3}(`{3,20}|~{3,20})([^`\n]*)$/gm;
const graphemes = new Intl.Segmenter();

/**
 * Yields parts whose `lengthOf` is within `limit`. It cuts at a paragraph, line or word where it can and
 * between characters where it cannot. A code block that is cut is closed, and reopened in the next part.
 */
export function* splitMarkdown(
  markdown: string,
  limit: number,
  lengthOf: (part: string) => number,
): Generator<string> {
  let rest = markdown.replaceAll('\r\n', '\n');
  while (rest.trim() !== '') {
    let room = limit;
    let split = splitOnce(rest, room);
    // Escaping makes text longer, by an amount that is known only afterwards.
    for (let length = lengthOf(split.part); length > limit; length = lengthOf(split.part)) {
      room = Math.floor(room * Math.max(0.5, Math.min(limit / length, 0.95)));
      split = splitOnce(rest, room);
    }
    if (split.part.trim() !== '') yield split.part;
    rest = split.rest;
  }
}

function splitOnce(text: string, room: number): { part: string; rest: string } {
  if (text.length <= room) return { part: text, rest: '' };
  const end = bestCut(text, room);
  const part = text.slice(0, end);
  const rest = text.slice(end);
  const open = openFence(part);
  if (!open) return { part, rest };
  // A block that has only just begun goes whole into the next part.
  if (open.index > room / 2) return { part: text.slice(0, open.index), rest: text.slice(open.index) };
  return {
    part: `${part}${part.endsWith('\n') ? '' : '\n'}${open.fence}`,
    rest: `${open.fence}${open.language}\n${rest}`,
  };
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

function openFence(text: string): { fence: string; language: string; index: number } | undefined {
  let open: ReturnType<typeof openFence>;
  for (const { 1: fence = '', 2: info = '', index } of text.matchAll(FENCE)) {
    if (!open) open = { fence, language: /^[\w+#-]{0,20}/.exec(info)?.[0] ?? '', index };
    else if (fence.startsWith(open.fence) && info.trim() === '') open = undefined;
  }
  return open;
}
