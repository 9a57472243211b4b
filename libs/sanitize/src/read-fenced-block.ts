import type { FencedBlock } from './layout.ts';
import { type Code, rangeOf } from './nodes.ts';

/** GitHub's parser counts no further, so a shorter line would end a block that has a longer fence. */
const MAX_FENCE_LENGTH = 255;

/** Undefined unless the block is fenced, and ends at the same line however its list or quotation is read. */
export function readFencedBlock(text: string, node: Code): FencedBlock | undefined {
  const { start, end } = rangeOf(node);
  const before = text.slice(text.lastIndexOf('\n', start) + 1, start);
  const [opening = '', ...lines] = text.slice(start, end).split(/\r?\n/);
  const marks = /^(?:`{3,}|~{3,})/.exec(opening)?.[0];
  if (!marks || marks.length > MAX_FENCE_LENGTH || !/^[ \t>*+\-\d.)]*$/.test(before)) return undefined;

  // It may be read as a table's header.
  if (opening.includes('|')) return undefined;

  const prefix = before.replace(/[^\t>]/g, ' ');
  const staysInside = (line: string) => line.startsWith(prefix) || line.trimEnd() === prefix.trimEnd();
  if (!lines.every(staysInside)) return undefined;

  const unprefixed = lines.map((line) => line.slice(prefix.length));
  // Deeper in a list, a renderer may count the indentation of a fence from elsewhere.
  const indent = prefix.length <= 1 ? ' {0,3}' : '[ \\t]*';
  const mayClose = new RegExp(`^${indent}${marks}[\`~]*\\s*$`);
  const closes = new RegExp(`^ {0,3}${marks}${marks[0]}* *$`);
  const closingLine = unprefixed.findIndex((line) => mayClose.test(line));
  const isClosed = closingLine >= 0;
  const endsPlainly = isClosed
    ? closingLine === lines.length - 1 && closes.test(unprefixed[closingLine] ?? '')
    : text.slice(end).trim() === '';
  if (!endsPlainly) return undefined;

  const language = (node.lang ?? '').trim().toLowerCase();
  return { start, end, prefix, marks, language, content: node.value, isClosed };
}
