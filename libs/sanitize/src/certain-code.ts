import type { FencedBlock, Layout } from './layout.ts';
import { type Code, descendantsOf, type Nodes, type Root, rangeOf } from './nodes.ts';
import { type Range, rangeAt } from './range.ts';
import { readFencedBlock } from './read-fenced-block.ts';

/** Some renderers begin raw HTML at such a line where others do not, and it lasts until a blank line. */
const LONE_TAG = /^[ \t>*+\-\d.)]*<\/?[a-z][^<>\n]*>[ \t\r]*$/im;
/** Some renderers take the lines after it for a link's destination or title. */
const OPEN_DEFINITION = /\]:\s*(?:$|[^\s\]]+\s+["'(])/;
/** The end of `list[str]` or `a[b[0]]`. No definition has a label that follows a word, or holds a bracket. */
const SUBSCRIPT = /(?<=[\p{L}\w])\[[^[\]\\\n]*\]+/gu;
const TABLE_RULE = /^(?=.*[|:])[ \t>|:]*-[ \t|:\-\r]*$/m;
const DOLLAR_IN_PARAGRAPH = /^(?:(?!\n[ \t\r]*\n)[^$])*\$/;
const BLANK_LINE = /\n[ \t\r]*\n/;
/** The platforms' parsers take a longer run of backticks for text. */
const MAX_BACKTICKS = 80;

/**
 * The code on which renderers agree. Each platform has its own parser and its own extensions, and what one takes
 * for code another may show as an image. So code counts only where nothing before it could be read in two ways.
 */
export function certainCode(text: string, root: Root): Pick<Layout, 'code' | 'blocks'> {
  const code: Layout['code'] = [];
  const blocks: FencedBlock[] = [];
  const indented = certainIndentedBlocks(text, root);
  const tables = possibleTablesIn(text);
  let previousEnd = 0;
  let lead = EMPTY_LEAD;

  for (const node of descendantsOf(root)) {
    if (node.type !== 'code' && node.type !== 'inlineCode') continue;
    const range = rangeOf(node);
    const gap = text.slice(previousEnd, range.start);
    lead = leadAfter(lead, gap);
    previousEnd = range.end;

    if (node.type === 'inlineCode') {
      if (isCertainSpan(text, range, gap, lead, tables)) code.push(range);
      else lead = { ...lead, hasStrayBacktick: true };
      continue;
    }
    const block = lead.hasUnclearLine ? undefined : readFencedBlock(text, node);
    if (block) blocks.push(block);
    if (block || indented.has(node)) code.push(range);
    lead = block ? EMPTY_LEAD : { ...lead, hasUnclearLine: true };
  }
  return { code, blocks };
}

/** The runs of lines that hold a table's rule. In a table, `|` ends a cell even inside code. */
function possibleTablesIn(text: string): Range[] {
  const runs = [...text.matchAll(/(?:^[ \t]*[^ \t\r\n][^\n]*\n?)+/gm)].filter(([run]) =>
    TABLE_RULE.test(run),
  );
  return runs.map(({ 0: run, index }) => ({ start: index, end: index + run.length }));
}

/** What the text since the last blank line holds outside code. */
interface Lead {
  /** Renderers disagree about the block that it begins. */
  hasUnclearLine: boolean;
  hasStrayBacktick: boolean;
  /** It may open a formula. */
  hasDollar: boolean;
  /** They may open a wiki link. */
  hasTwoBrackets: boolean;
}

const EMPTY_LEAD: Lead = {
  hasUnclearLine: false,
  hasStrayBacktick: false,
  hasDollar: false,
  hasTwoBrackets: false,
};

function leadAfter(earlier: Lead, gap: string): Lead {
  const paragraphs = gap.split(BLANK_LINE);
  const added = paragraphs.at(-1) ?? '';
  const wholeLines = added.slice(0, added.lastIndexOf('\n') + 1);
  const lead = paragraphs.length > 1 ? EMPTY_LEAD : earlier;
  return {
    hasUnclearLine:
      lead.hasUnclearLine ||
      LONE_TAG.test(wholeLines) ||
      OPEN_DEFINITION.test(wholeLines.replace(SUBSCRIPT, '')),
    hasStrayBacktick: lead.hasStrayBacktick || added.includes('`'),
    hasDollar: lead.hasDollar || added.includes('$'),
    hasTwoBrackets: lead.hasTwoBrackets || added.includes('[['),
  };
}

function isCertainSpan(text: string, span: Range, gap: string, lead: Lead, tables: Range[]): boolean {
  const source = text.slice(span.start, span.end);
  if (lead.hasUnclearLine || lead.hasStrayBacktick) return false;
  if (source.includes('\n') || source.startsWith('`'.repeat(MAX_BACKTICKS))) return false;
  if (lead.hasDollar && DOLLAR_IN_PARAGRAPH.test(text.slice(span.start))) return false;
  if (lead.hasTwoBrackets && source.includes(']]')) return false;
  if (rangeAt(tables, span.start) && /(?<!\\)\||\\\\\|/.test(source)) return false;
  // A bare URL may run on into the span, and take its opening backtick.
  const wordBefore = gap.split(/[ \t\n]/).at(-1) ?? '';
  return !/:\/\/|www\./i.test(wordBefore);
}

/**
 * Indentation makes code only after a plain paragraph or a heading. After a list, a footnote or a definition it
 * continues that, and at the start of a text it may be trimmed.
 */
function certainIndentedBlocks(text: string, { children }: Root): Set<Code> {
  const isPlain = (node: Nodes | undefined) => {
    if (node?.type !== 'paragraph' && node?.type !== 'heading') return false;
    const { start, end } = rangeOf(node);
    return (
      node.position?.start.column === 1 &&
      !/^[ \t]*(?:[:<]|[-+*\d.)]+\s|\[.*\]:)/m.test(text.slice(start, end))
    );
  };
  const isIndented = (node: Nodes) => /[ \t]/.test(text.charAt(rangeOf(node).start));
  const blocks = children.filter((node, index): node is Code => {
    return node.type === 'code' && isIndented(node) && isPlain(children[index - 1]);
  });
  return new Set(blocks);
}
