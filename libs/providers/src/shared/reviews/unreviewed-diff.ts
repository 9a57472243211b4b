import { PermanentError } from '@rouse/core';
import { diffAttrs, MAX_DIFF_BYTES } from '../diff-attrs.ts';
import { type Diff, type DiffFile, type Hunk, hunksOf } from './diff.ts';
import type { ReviewReader } from './review-platform.ts';

/**
 * What changed from the commit that was last reviewed to `head`. A failure is thrown, and not put in the text:
 * the next review would count `head` as read.
 */
export async function unreviewedDiff(
  reader: ReviewReader,
  reviewed: string | undefined,
  head: string,
): Promise<string> {
  if (!/^[\da-f]{7,64}$/i.test(head)) throw new PermanentError('the event names no commit');
  if (reviewed === head) return '';
  const { files, gaps } = await changesSince(reader, reviewed, head);
  let text = '';
  for (const { header, patch } of files) if (text.length <= MAX_DIFF_BYTES) text += header + patch;
  return diffAttrs(text, { gaps }).diff;
}

async function changesSince(reader: ReviewReader, reviewed: string | undefined, head: string): Promise<Diff> {
  const isAncestor = reviewed !== undefined && (await reader.mergeBase(reviewed, head)) === reviewed;
  if (!isAncestor) return reader.diffAt(head);
  const base = await reader.baseFor(head);
  if ((await reader.mergeBase(base, reviewed)) === (await reader.mergeBase(base, head)))
    return reader.compare(reviewed, head);
  return changesAcrossMerge(reader, { base, reviewed, head });
}

/**
 * The base branch was merged in, so comparing the two commits would show all that it brought. A file that still has
 * every reviewed hunk shows only its new ones. For any other, that comparison is needed to show what was taken back.
 */
async function changesAcrossMerge(
  reader: ReviewReader,
  { base, reviewed, head }: Record<'base' | 'reviewed' | 'head', string>,
): Promise<Diff> {
  const current = await reader.diffAt(head);
  const earlier = byPath(await reader.compare(base, reviewed));
  const now = byPath(current);
  const reworked = new Set(
    [...earlier.values()].filter((file) => lostHunks(file, now.get(file.path))).map(({ path }) => path),
  );
  const direct = reworked.size > 0 ? await reader.compare(reviewed, head) : { files: [], gaps: [] };

  const compared = direct.files.filter(({ path, oldPath }) => reworked.has(path) || reworked.has(oldPath));
  const others = current.files.filter(({ path }) => !compared.some((file) => file.path === path));
  const files = others.flatMap((file) => withNewHunks(file, earlier.get(file.path)) ?? []);
  return { files: [...compared, ...files], gaps: [...new Set([...current.gaps, ...direct.gaps])] };
}

function byPath({ files }: Diff): Map<string, DiffFile> {
  return new Map(files.map((file) => [file.path, file]));
}

function lostHunks(before: DiffFile, now: DiffFile | undefined): boolean {
  return now === undefined || hunksNotIn(before, now).length > 0;
}

/** Undefined if it has none. */
function withNewHunks(file: DiffFile, before: DiffFile | undefined): DiffFile | undefined {
  // Without a patch there is no telling whether it changed.
  if (!before || file.patch === '') return file;
  const patch = hunksNotIn(file, before).join('');
  return patch === '' ? undefined : { ...file, patch };
}

function hunksNotIn(file: DiffFile, other: DiffFile): string[] {
  const unmatched = hunksOf(other).map(linesOf);
  return hunksOf(file).flatMap((hunk) => {
    const index = unmatched.indexOf(linesOf(hunk));
    if (index === -1) return hunk.raw;
    unmatched.splice(index, 1);
    return [];
  });
}

/** Without its header, since a merge moves the line numbers. */
function linesOf({ raw }: Hunk): string {
  return raw.slice(raw.indexOf('\n'));
}
