import { breakAt, type Edit, insertion } from '../edit.ts';
import type { Layout } from '../layout.ts';
import { rangeAt } from '../range.ts';

/** Indentation, and the marks of quotations, lists, definitions and footnotes. */
const CONTAINERS = /^[\s>:*+\-\d.)]*(?:\[[^\]]*\]:?[\s>:*+\-\d.)]*)?/;
const FENCE = /^(?:`{3,}[^`]*$|~{3,})/;
/** On GitLab it begins a definition, in which indentation and HTML are read differently. */
const DEFINITION_MARK = /^(?:[ \t>*+\-\d.)]*[ \t>])?(?=[:~][ \t])/gm;
/** GitLab makes front matter into a code block of any language, before it reads the rest. */
const FRONT_MATTER = /^((?:(?=.*coding:).*\r?\n)?(?:\s*\n)?)(?:---|\+\+\+|;;;)/;

/**
 * Leaves no block open, and no fence that might or might not open one. Otherwise it could pair with a fence in
 * text that is added later, and turn that text's code into Markdown.
 */
export function* fenceEdits(text: string, layout: Layout): Generator<Edit> {
  const beforeFrontMatter = FRONT_MATTER.exec(text)?.[1];
  if (beforeFrontMatter !== undefined) yield insertion(beforeFrontMatter.length, ' ', 'layout');

  for (const { 0: line, index } of text.matchAll(/(?<![^\n])[^\n]*?(?:```|~~~|>>>)[^\n]*/g)) {
    const containers = CONTAINERS.exec(line)?.[0] ?? '';
    const offset = FENCE.test(line.slice(containers.length))
      ? containers.length
      : quotationFenceIn(line, containers);
    if (offset !== undefined && !rangeAt(layout.code, index + offset))
      yield breakAt(index + offset, 'layout');
  }

  for (const { 0: before, index } of text.matchAll(DEFINITION_MARK)) {
    const at = index + before.length;
    if (!rangeAt(layout.code, at)) yield breakAt(at, 'layout');
  }

  const last = layout.blocks.at(-1);
  if (last && !last.isClosed) {
    const lineBreak = text[last.end - 1] === '\n' ? '' : '\n';
    yield insertion(last.end, lineBreak + last.prefix + last.marks, 'layout');
  }
}

/** On GitLab, `>>>` opens a quotation whose end also ends a code block. */
function quotationFenceIn(line: string, containers: string): number | undefined {
  const marks = containers.replace(/\[!.*/, '').trimEnd();
  const rest = line.slice(marks.length).trim();
  return marks.endsWith('>>>') && (rest === '' || rest.startsWith('[!')) ? marks.length - 2 : undefined;
}
