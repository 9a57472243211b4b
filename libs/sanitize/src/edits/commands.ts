import { breakAt, type Edit, insertion } from '../edit.ts';
import type { FencedBlock, Layout } from '../layout.ts';
import { rangeAt } from '../range.ts';

/** A line's indentation, invisible characters, and marks of quotations and lists. */
const LINE_START = /^[\t\v\f\u0085\p{Zs}\p{Cf}>*+\-\d.)]*(?:\[[ x]\] +)?(?=([/a-z].*))/gimu;

/** `/lgtm` or `/label bug`, but not `/usr/bin` or `/index.html`. */
const SLASH_COMMAND = /^\/[a-z][\w-]*(?![\w-]|[/.]\w)/i;

/** The commands of bors, Atlantis, Jenkins and Zuul, which have no slash. */
const WORD_COMMAND =
  /^(?:bors:?\s+(?:[rd][+=-]|p=|merge|try|retry|cancel|delegate|ping|single)|atlantis\s+(?:plan|apply|unlock|import|state|approve_policies)\b|(?:jenkins,?\s+)?(?:(?:re)?test this please|ok to test|add to whitelist)|(?:recheck|reverify)\s*$)/i;

/** Bots read the source, line by line. The line looks the same afterwards, but no longer begins with the command. */
export function* commandEdits(text: string, layout: Layout): Generator<Edit> {
  for (const { 0: before, 1: line = '', index } of text.matchAll(LINE_START)) {
    const start = index + before.length;
    if (rangeAt(layout.code, start)) continue;
    const hasSlash = SLASH_COMMAND.test(line);
    if (hasSlash && !layout.isPlain) yield insertion(start, '\\', 'command');
    else if (hasSlash || WORD_COMMAND.test(line)) yield breakAt(start + 1, 'command');
  }
  for (const block of layout.blocks) if (holdsCommand(block)) yield indented(block, text);
}

/** A suggestion is left alone, since it is applied as it is. */
function holdsCommand({ prefix, language, content }: FencedBlock): boolean {
  if (prefix !== '' || /^suggestion\b/.test(language)) return false;
  return content.split('\n').some((line) => SLASH_COMMAND.test(line) || WORD_COMMAND.test(line));
}

/** Markdown takes a fence's indentation off each line of its block, so the code shows and is copied as written. */
function indented({ start, end }: FencedBlock, text: string): Edit {
  return { start, end, replacement: ` ${text.slice(start, end).replaceAll('\n', '\n ')}`, change: 'command' };
}
