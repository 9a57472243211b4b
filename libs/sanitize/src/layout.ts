import type { Change, Edit } from './edit.ts';
import { type Range, rangeAt } from './range.ts';

/**
 * What the parsers found in a text. The rules search the source for anything that might be harmful, and use this
 * to spare what is not. So a parser that overlooks something lets nothing through.
 */
export interface Layout {
  /** It is not Markdown, so a backslash would show. */
  isPlain?: boolean;
  /** Code that every renderer shows as code. */
  code: Range[];
  /** The fenced blocks among that code. */
  blocks: FencedBlock[];
  /** Plain text and bare URLs. */
  prose: Range[];
  /** The web addresses that links lead to. */
  urls: Range[];
  html: Range[];
  images: Image[];
  /** The attributes of one opening tag, as a browser reads them. Undefined if it cannot be told. */
  attributesOf(tag: string): Attribute[] | undefined;
}

export interface FencedBlock extends Range {
  /** What each line begins with: indentation, and the `>` of quotations. */
  prefix: string;
  marks: string;
  /** In lower case, such as `js` or `suggestion:-0+2`. */
  language: string;
  content: string;
  isClosed: boolean;
}

export interface Image extends Range {
  alt: string;
  url: string;
}

export interface Attribute {
  name: string;
  value: string;
}

/** For a text that was not parsed: nothing in it is spared. */
export const UNPARSED: Layout = {
  code: [],
  blocks: [],
  prose: [],
  urls: [],
  html: [],
  images: [],
  attributesOf: () => undefined,
};

/** For a title or a commit message. */
export const PLAIN: Layout = { ...UNPARSED, isPlain: true };

export function* matchesOutsideCode(
  text: string,
  pattern: RegExp,
  { code }: Layout,
): Generator<RegExpExecArray> {
  for (const match of text.matchAll(pattern)) if (!rangeAt(code, match.index)) yield match;
}

/** Makes a word of prose into code, which is inert and can still be copied. Undefined where that would not work. */
export function asCode(text: string, word: Range, layout: Layout, change: Change): Edit | undefined {
  const { start, end } = word;
  const prose = rangeAt(layout.prose, start);
  const standsApart = /^[\s(["'*]?$/.test(text.charAt(start - 1)) && text[end] !== '`';
  if (!prose || end > prose.end || !standsApart) return undefined;
  const content = text.slice(start, end).replace(/^<(.*)>$/, '$1');
  return /[`|\\]/.test(content) ? undefined : { start, end, replacement: `\`${content}\``, change };
}
