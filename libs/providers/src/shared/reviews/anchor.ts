import type { Finding } from '@rouse/actions';
import { type DiffFile, type DiffLine, type Hunk, hunksOf } from './diff.ts';

/** The place in a diff that a comment can be attached to. */
export interface Anchor {
  file: DiffFile;
  hunk: Hunk;
  last: DiffLine;
  /** Set for a range. */
  first?: DiffLine;
  /** Whether it covers every line that the finding names. */
  isWhole: boolean;
}

/** Finds the file that a worker means, even by its old name, or as `./a`, `b/a` or git's `"\303\251"`. */
export function findFile(files: DiffFile[], written: string | undefined): DiffFile | undefined {
  if (written === undefined) return undefined;
  const unquoted = unquotePath(written);
  for (const path of [written, unquoted, unquoted.replace(/^(\.|a|b)?\//, '')]) {
    const file = files.find((each) => each.path === path) ?? files.find((each) => each.oldPath === path);
    if (file) return file;
  }
  return undefined;
}

/** Undefined if the file's diff does not show the finding's line. */
export function anchorOf(file: DiffFile, { line, startLine, side }: Finding): Anchor | undefined {
  if (line === undefined) return undefined;
  const lineIn = (hunk: Hunk, number: number) =>
    hunk.lines.find(({ oldLine, newLine }) => (side === 'LEFT' ? oldLine : newLine) === number);

  for (const hunk of hunksOf(file)) {
    const last = lineIn(hunk, line);
    if (!last) continue;
    if (startLine === undefined) return { file, hunk, last, isWhole: true };
    const first = lineIn(hunk, startLine);
    // Platforms count a line of context in the new file, so a range of the old one must have removed lines as its ends.
    const isWhole = first !== undefined && (side === 'RIGHT' || [first, last].every(isRemoved));
    return { file, hunk, last, first: isWhole ? first : undefined, isWhole };
  }
  return undefined;
}

function isRemoved({ newLine }: DiffLine): boolean {
  return newLine === undefined;
}

const ESCAPES: Record<string, string> = { a: '\x07', b: '\b', t: '\t', n: '\n', v: '\v', f: '\f', r: '\r' };

function unquotePath(written: string): string {
  const quoted = /^"(.*)"$/s.exec(written)?.[1];
  if (quoted === undefined) return written;
  const bytes = Buffer.from(quoted)
    .toString('latin1')
    .replace(/\\([0-7]{3}|.)/gs, (_escape, code: string) =>
      code.length === 3 ? String.fromCharCode(Number.parseInt(code, 8)) : (ESCAPES[code] ?? code),
    );
  return Buffer.from(bytes, 'latin1').toString();
}
