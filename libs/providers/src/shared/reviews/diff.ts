export interface DiffFile {
  path: string;
  /** The same as `path`, unless it was renamed. */
  oldPath: string;
  /** The lines that git prints above the hunks. */
  header: string;
  /** Its hunks. Empty for a binary file, and for one that the platform finds too large. */
  patch: string;
}

export interface Diff {
  files: DiffFile[];
  /** Why it may be incomplete. */
  gaps: string[];
}

/** An added line has only `newLine`, a removed one only `oldLine`, and a line of context has both. */
export interface DiffLine {
  oldLine?: number;
  newLine?: number;
  text: string;
}

export interface Hunk {
  /** As it is written in the patch. */
  raw: string;
  lines: DiffLine[];
}

const HUNK_HEADER = /^@@ -(\d+)(?:,\d+)? \+(\d+)(?:,\d+)? @@/;

const hunksByFile = new WeakMap<DiffFile, Hunk[]>();

export function hunksOf(file: DiffFile): Hunk[] {
  const hunks = hunksByFile.get(file) ?? parseHunks(file.patch);
  hunksByFile.set(file, hunks);
  return hunks;
}

function parseHunks(patch: string): Hunk[] {
  // Not `^` with the flag m, which also matches after a carriage return within a line.
  return patch.split(/(?<=\n)(?=@@ )/).flatMap((raw) => {
    const [, oldStart, newStart] = HUNK_HEADER.exec(raw) ?? [];
    return oldStart === undefined ? [] : { raw, lines: linesOf(raw, Number(oldStart), Number(newStart)) };
  });
}

function linesOf(hunk: string, oldStart: number, newStart: number): DiffLine[] {
  const lines: DiffLine[] = [];
  let [oldLine, newLine] = [oldStart, newStart];
  for (const line of hunk.split('\n').slice(1)) {
    const text = line.slice(1);
    if (line.startsWith('+')) lines.push({ newLine: newLine++, text });
    if (line.startsWith('-')) lines.push({ oldLine: oldLine++, text });
    if (line.startsWith(' ')) lines.push({ oldLine: oldLine++, newLine: newLine++, text });
  }
  return lines;
}
