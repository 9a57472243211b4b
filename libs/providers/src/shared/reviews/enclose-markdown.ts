import { Lexer, type Token, walkTokens } from 'marked';
import { closingFence, codeFence } from '../code-fence.ts';

const PROBE = '```\nprobe\n```';

// Past these, the parser would take seconds.
const MAX_PARSED_LENGTH = 20_000;
const DEEP_NESTING = /^(?:[ \t]*(?:>|[-*+][ \t]|\d+[.)][ \t])){20}/m;

// CommonMark's grammar of tags, which is stricter than a browser's.
const ATTRIBUTE = String.raw`\s+[a-z_:][\w.:-]*(?:\s*=\s*(?:[^\s"'=<>\x60]+|'[^']*'|"[^"]*"))?`;
const WHOLE_TAG = new RegExp(
  String.raw`<[a-z][a-z\d-]*(?:${ATTRIBUTE})*\s*/?>|</[a-z][a-z\d-]*\s*>|<!--[^<>]*-->`,
  'gi',
);

/** Opens a quotation on some platforms, which the same marks then close even from within a code block. */
const QUOTATION_FENCE = /^ {0,3}>{3,}\s*$/m;

/**
 * Markdown that cannot change how the text before or after it is read. Each text is sanitised by itself, so an
 * open tag in one, or a link's definition, could make something load that is harmless in another.
 * An open code block is closed. Text with anything else of the kind is shown as code.
 */
export function encloseMarkdown(markdown: string): string {
  const closed = markdown + closingFence(markdown);
  return isSelfContained(closed) ? closed : codeFence(markdown);
}

function isSelfContained(markdown: string): boolean {
  if (markdown.length > MAX_PARSED_LENGTH || DEEP_NESTING.test(markdown)) return false;
  const lexer = new Lexer();
  // Only blocks are read: what is within a paragraph ends with it, once the sanitiser has seen to its HTML.
  const blocks = lexer.blockTokens(`${markdown}\n\n${PROBE}`);
  if (blocks.at(-1)?.raw !== PROBE || Object.keys(lexer.tokens.links).length > 0) return false;
  const nested: Token[] = [];
  void walkTokens(blocks, (token) => void nested.push(token));
  return !nested.some(leavesOpen);
}

function leavesOpen({ type, raw }: Token): boolean {
  if (type === 'blockquote') return QUOTATION_FENCE.test(raw);
  return type === 'html' && /<[a-z/!?]/i.test(raw.replace(WHOLE_TAG, ' '));
}
