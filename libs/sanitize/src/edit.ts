import type { Range } from './range.ts';

/** It does not show, and no Markdown, HTML, mention or command syntax goes on across it. */
const ZERO_WIDTH_SPACE = '\u200b';

export type Change = 'image' | 'html' | 'diagram' | 'link' | 'mention' | 'command' | 'closing' | 'layout';

export interface Edit extends Range {
  replacement: string;
  change: Change;
}

export function insertion(at: number, replacement: string, change: Change): Edit {
  return { start: at, end: at, replacement, change };
}

/** Breaks the syntax that runs across this position. */
export function breakAt(at: number, change: Change): Edit {
  return insertion(at, ZERO_WIDTH_SPACE, change);
}

/** An edit that overlaps an earlier one is left out. The next round finds it again if it is still needed. */
export function applyEdits(text: string, edits: Edit[]): string {
  const pieces: string[] = [];
  let copied = 0;
  for (const { start, end, replacement } of edits.toSorted((a, b) => a.start - b.start)) {
    if (start < copied) continue;
    pieces.push(text.slice(copied, start), replacement);
    copied = end;
  }
  return pieces.join('') + text.slice(copied);
}
