import { type Change, holdsSecret, type Mask } from '@rouse/core';
import { bytesIn } from './binary-hunk.ts';
import { type PatchSection, sectionsOf } from './patch-sections.ts';
import { readable } from './paths.ts';

const ADDS_SECRET =
  'The change holds a secret that Rouse knows, so it cannot be pushed. What is kept is masked.';
const NEAR_SECRET =
  'The repository already holds a secret that Rouse knows, in or beside the changed lines. ' +
  'The change is kept masked, and so cannot be pushed: replace that secret, then retry.';

/** A change that is safe to store. If a secret had to be masked in it, it has a `problem`. */
export function maskChange(change: Change, mask: Mask): Change {
  const sections = sectionsOf(change.patch).map((section) => maskSection(section, mask));
  const isInName = change.files.some(({ path, status }) => status === 'added' && holdsSecret(path, mask));

  let problem = change.problem && mask(change.problem);
  if (isInName || sections.some(({ secret }) => secret === 'added')) problem = ADDS_SECRET;
  else if (sections.some(({ secret }) => secret === 'old')) problem ??= NEAR_SECRET;
  return {
    ...change,
    files: change.files.map((file) => ({ ...file, path: mask(file.path) })),
    patch: Buffer.concat(sections.map(({ bytes }) => bytes)),
    ...(problem && { problem }),
  };
}

function maskSection(
  { text, hunk, whole }: PatchSection,
  mask: Mask,
): { bytes: Buffer; secret?: 'added' | 'old' } {
  const lines = readable(text);
  const addedLines = lines.split('\n').filter((line) => line.startsWith('+'));
  const added = hunk ? bytesIn(hunk).toString() : addedLines.map((line) => line.slice(1)).join('\n');
  const isAdded = holdsSecret(added, mask);
  if (!isAdded && !holdsSecret(lines, mask)) return { bytes: Buffer.from(whole, 'latin1') };
  // Compressed content cannot be masked, so such a file keeps only its header.
  return { bytes: Buffer.from(mask(lines.replaceAll('\0', ''))), secret: isAdded ? 'added' : 'old' };
}
