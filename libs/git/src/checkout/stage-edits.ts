import { type Edit, type Edits, editsIn, MAX_EDITED_FILES } from './find-edits.ts';
import { joinFields } from './paths.ts';
import type { WorkTree } from './work-tree.ts';

const MIB = 1024 * 1024;

/** A small edit to a large file makes a small patch, so this is well above the limit on a patch. */
const MAX_READ_BYTES = 256 * MIB;

export function tooLarge(maxBytes: number): string {
  return `The change is larger than ${Number((maxBytes / MIB).toFixed(1))} MiB, so it was not kept.`;
}

export function bytesOf(files: Edit[]): number {
  return files.reduce((sum, { bytes }) => sum + bytes, 0);
}

/** Says why the edits are not worth reading, going by their number and sizes alone. */
export function exceededLimit({ files, isTooMany }: Edits, maxBytes: number): string | undefined {
  if (isTooMany)
    return `The change has more than ${MAX_EDITED_FILES.toLocaleString('en')} files, so it was not kept.`;
  if (bytesOf(files.filter(({ status }) => status === 'added')) > maxBytes) return tooLarge(maxBytes);
  if (bytesOf(files) <= MAX_READ_BYTES) return undefined;
  return `The changed files hold more than ${MAX_READ_BYTES / MIB} MiB, so the change was not kept.`;
}

/** Stores the edits as a tree, and resolves with its id and the files in which it differs from the commit. */
export async function stageEdits(tree: WorkTree, edits: Edit[]): Promise<{ id: string; files: Edit[] }> {
  const deleted = edits.filter(({ status }) => status === 'deleted').map(({ path }) => path);
  const present = edits.filter(({ status }) => status !== 'deleted').map(({ path }) => path);
  await tree.git(['update-index', '--force-remove', '-z', '--stdin'], { input: joinFields(deleted) });
  await tree.git(['update-index', '--add', '--replace', '-z', '--stdin'], { input: joinFields(present) });
  const id = (await tree.git(['write-tree'])).toString().trim();
  const listing = await tree.bareGit([
    'diff-tree',
    '-r',
    '-z',
    '--name-status',
    '--no-renames',
    tree.commit,
    id,
  ]);
  return { id, files: editsIn(listing) };
}
