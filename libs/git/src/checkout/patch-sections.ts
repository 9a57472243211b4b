import { type BinaryHunk, sizeAfter } from './binary-hunk.ts';

const BINARY_MARK = '\nGIT binary patch\n';

/** One file's part of a patch, with one character for each byte. */
export interface PatchSection {
  /** All of it but binary content. */
  text: string;
  /** For a binary file: what makes its new content. */
  hunk?: BinaryHunk;
  whole: string;
}

/** Only for a patch that git wrote, in which every line of a file's content has a prefix. */
export function sectionsOf(patch: Buffer): PatchSection[] {
  const sections = patch.toString('latin1').split(/(?<=\n)(?=diff --git )/);
  return sections.map((whole) => {
    const mark = whole.indexOf(BINARY_MARK);
    if (mark === -1) return { text: whole, whole };
    const [hunk = ''] = whole.slice(mark + BINARY_MARK.length).split('\n\n', 1);
    return { text: whole.slice(0, mark + 1), hunk: parseHunk(hunk), whole };
  });
}

function parseHunk(hunk: string): BinaryHunk {
  const [header = '', kind, size] = /^(literal|delta) (\d+)\n/.exec(hunk) ?? [];
  return { kind: kind === 'delta' ? kind : 'literal', size: Number(size), lines: hunk.slice(header.length) };
}

/** A binary file counts with its full size, since a few compressed bytes can make a very large one. */
export function sizeOfPatch(patch: Buffer): number {
  const sizes = sectionsOf(patch).map(({ text, hunk }) => text.length + (hunk ? sizeAfter(hunk) : 0));
  return sizes.reduce((sum, size) => sum + size, 0);
}

/** Git heads a hunk with the start of some earlier line, which may be part of a secret: too little of it to mask. */
export function withoutHeadings(patch: Buffer): Buffer {
  return Buffer.from(patch.toString('latin1').replace(/(\n@@ [-+,\d ]+ @@)[^\n]+/g, '$1'), 'latin1');
}

/** Git follows a binary file's hunk with one that restores its old content, which no limit counts and nothing needs. */
export function withoutOldContent(patch: Buffer): Buffer {
  const sections = sectionsOf(patch).map(({ text, hunk, whole }) => {
    const end = hunk ? whole.indexOf('\n\n', text.length) : -1;
    return end === -1 ? whole : whole.slice(0, end + 2);
  });
  return Buffer.from(sections.join(''), 'latin1');
}
