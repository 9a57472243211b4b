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
  // The base branch was merged in, so comparing the two commits would show all that it brought.
  return withoutReviewed(await reader.diffAt(head), await reader.compare(base, reviewed));
}

/** The hunks of the pull request's diff that its earlier diff did not have. */
function withoutReviewed(current: Diff, reviewed: Diff): Diff {
  const earlier = new Map(reviewed.files.map((file) => [file.path, file]));
  const files = current.files.flatMap((file) => {
    const before = earlier.get(file.path);
    // Without a patch there is no telling whether it changed.
    if (!before || file.patch === '') return file;
    const patch = newHunks(file, before).join('');
    return patch === '' ? [] : { ...file, patch };
  });
  return { files, gaps: current.gaps };
}

function newHunks(file: DiffFile, before: DiffFile): string[] {
  const unmatched = hunksOf(before).map(changesIn);
  return hunksOf(file).flatMap((hunk) => {
    const index = unmatched.indexOf(changesIn(hunk));
    if (index === -1) return hunk.raw;
    unmatched.splice(index, 1);
    return [];
  });
}

/** Its added and removed lines, since a merge moves the line numbers and may change the context. */
function changesIn({ raw }: Hunk): string {
  const changed = raw.split('\n').filter((line) => /^[+-]/.test(line));
  return changed.join('\n');
}
