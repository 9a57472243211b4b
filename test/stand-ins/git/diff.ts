import { runGit } from './run-git.ts';

export interface FileDiff {
  status: 'added' | 'removed' | 'modified' | 'renamed';
  oldPath: string;
  newPath: string;
  oldMode: string;
  newMode: string;
  isBinary: boolean;
  /** From the first `@@` on. Empty if no line changed. */
  hunks: string;
}

/** An added line has no `oldLine`, and a removed one no `newLine`. */
interface DiffLine {
  hunk: number;
  oldLine?: number;
  newLine?: number;
}

const STATUSES: Record<string, FileDiff['status']> = { A: 'added', D: 'removed', R: 'renamed' };
const RAW_ENTRY = /:(\d+) (\d+) \w+ \w+ (?:R\d+\0([^\0]+)|(\w))\0([^\0]+)\0/g;
const HUNK_HEADER = /^@@ -(\d+)(?:,\d+)? \+(\d+)/;

export function diffBetween(dir: string, from: string, to: string): { diff: string; files: FileDiff[] } {
  const diff = runGit(dir, ['diff', '--find-renames', from, to]).toString();
  // Names are taken from the raw listing, since the diff's headers quote the odd ones.
  const raw = runGit(dir, ['diff', '--find-renames', '--raw', '-z', from, to]).toString();
  const sections = parseDiff(diff);
  const files = [...raw.matchAll(RAW_ENTRY)].map(
    ([, oldMode = '', newMode = '', renamed, letter = 'R', newPath = '']) => {
      // A file that becomes a link, or the reverse, has two sections.
      const own = sections.splice(0, letter === 'T' ? 2 : 1);
      const content = {
        hunks: own.map(({ hunks }) => hunks).join(''),
        isBinary: own.some(({ isBinary }) => isBinary),
      };
      return {
        status: STATUSES[letter] ?? 'modified',
        oldPath: renamed ?? newPath,
        newPath,
        oldMode,
        newMode,
        ...content,
      };
    },
  );
  return { diff, files };
}

/** For a diff that a test wrote by hand. Every file counts as modified. */
export function parseDiff(diff: string): FileDiff[] {
  const sections = diff.split(/(?<=\n)(?=diff --git )/).filter((section) => section !== '');
  return sections.map((section) => {
    const path = /^diff --git a\/.* b\/(.*)/.exec(section)?.[1] ?? 'unnamed';
    const hunks = /^@@.*/ms.exec(section)?.[0] ?? '';
    const isBinary = hunks === '' && /^Binary files /m.test(section);
    return {
      status: 'modified',
      oldPath: path,
      newPath: path,
      oldMode: '100644',
      newMode: '100644',
      isBinary,
      hunks,
    };
  });
}

export function linesOf(hunks: string): DiffLine[] {
  const lines: DiffLine[] = [];
  let [hunk, oldLine, newLine] = [0, 0, 0];
  for (const text of hunks.split('\n')) {
    const header = HUNK_HEADER.exec(text);
    if (header) [hunk, oldLine, newLine] = [hunk + 1, Number(header[1]), Number(header[2])];
    if (text.startsWith('+')) lines.push({ hunk, newLine: newLine++ });
    if (text.startsWith('-')) lines.push({ hunk, oldLine: oldLine++ });
    if (text.startsWith(' ')) lines.push({ hunk, oldLine: oldLine++, newLine: newLine++ });
  }
  return lines;
}

/** The number that a line of the old file has in the new one. Undefined if it was changed or removed. */
export function followLine(hunks: string, line: number): number | undefined {
  const nearest = linesOf(hunks).findLast(({ oldLine }) => oldLine !== undefined && oldLine <= line);
  if (nearest?.oldLine === undefined) return line;
  return nearest.newLine === undefined ? undefined : line + nearest.newLine - nearest.oldLine;
}
