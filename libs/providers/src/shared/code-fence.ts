import { openCodeBlock } from '@rouse/core';

/** GitHub's parser counts no further, so such a line would end a block however long its fence is. */
const LONGEST_FENCE = /^(?= {0,3}`{255})/gm;

/** A code block whose fence is longer than any run of backticks in it, so nothing in it can end it. */
export function codeFence(text: string, language = ''): string {
  let longest = 2;
  for (const [run] of text.matchAll(/`{3,}/g)) longest = Math.max(longest, run.length);
  const fence = '`'.repeat(longest + 1);
  const code = text.replace(/\n$/, '').replace(LONGEST_FENCE, '    ');
  return `${fence}${language}\n${code}\n${fence}`;
}

/** The line that closes a code block which `markdown` leaves open, with its line break; else ''. */
export function closingFence(markdown: string): string {
  const open = openCodeBlock(markdown);
  return open ? `\n${open.prefix}${open.marks}` : '';
}
