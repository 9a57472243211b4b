import { findFile } from './anchor.ts';
import { type DiffFile, type DiffLine, type Hunk, hunksOf } from './diff.ts';
import { type FindingTag, shortDigest } from './tags.ts';

/** Names a line by its text and its neighbours', so that it is still known once it has shifted. */
export function digestOfCode({ lines }: Hunk, line: DiffLine): string {
  const side = line.newLine === undefined ? 'oldLine' : 'newLine';
  const index = lines.indexOf(line);
  const nearby = [lines[index - 1], line, lines[index + 1]];
  return shortDigest(nearby.map((each) => (each?.[side] === undefined ? '' : each.text.trim())).join('\n'));
}

interface Earlier {
  tags: FindingTag[];
  /** The ids of those that the worker has called mended, now or before. */
  mended: string[];
}

/**
 * The findings that say what an earlier one said. The same words about other code are a finding of their own,
 * so each earlier finding accounts for one, and for one elsewhere only if its own code has changed.
 */
export function findRepeats(findings: FindingTag[], earlier: Earlier, files: DiffFile[]): Set<FindingTag> {
  const fileByTag = new Map([...findings, ...earlier.tags].map((tag) => [tag, findFile(files, tag.path)]));
  const pathOf = (tag: FindingTag) => fileByTag.get(tag)?.path ?? tag.path;
  const codeByFile = new Map<DiffFile, Set<string>>();

  function isUnchanged(tag: FindingTag): boolean {
    const file = fileByTag.get(tag);
    if (!file || tag.code === undefined) return false;
    const digests = codeByFile.get(file) ?? digestsOf(file);
    codeByFile.set(file, digests);
    return digests.has(tag.code);
  }

  function isInSamePlace(finding: FindingTag, old: FindingTag): boolean {
    return pathOf(finding) === pathOf(old) && finding.code === old.code;
  }

  function hasMoved(finding: FindingTag, old: FindingTag): boolean {
    if (earlier.mended.includes(old.id)) return false;
    if (pathOf(finding) === pathOf(old)) return finding.code === undefined || !isUnchanged(old);
    return finding.code !== undefined && finding.code === old.code && !isUnchanged(old);
  }

  const repeats = new Set<FindingTag>();
  const unmatched = [...earlier.tags];
  for (const matches of [isInSamePlace, hasMoved]) {
    for (const finding of findings.filter((each) => !repeats.has(each))) {
      const index = unmatched.findIndex((old) => old.words === finding.words && matches(finding, old));
      if (index === -1) continue;
      unmatched.splice(index, 1);
      repeats.add(finding);
    }
  }
  return repeats;
}

function digestsOf(file: DiffFile): Set<string> {
  return new Set(hunksOf(file).flatMap((hunk) => hunk.lines.map((line) => digestOfCode(hunk, line))));
}
