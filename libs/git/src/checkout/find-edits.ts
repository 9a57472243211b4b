import { gitlinksIn } from './list-submodules.ts';
import { type RawPath, splitFields, statIn } from './paths.ts';
import type { WorkTree } from './work-tree.ts';

export const MAX_EDITED_FILES = 20_000;

const MAX_LISTING_BYTES = 16 * 1024 * 1024;
const NO_CONVERSION = '* -text -ident -working-tree-encoding\n';

export interface Edit {
  path: RawPath;
  status: 'added' | 'modified' | 'deleted';
  /** The file's size now. */
  bytes: number;
}

export interface Edits {
  /** A file that git converts, as for its line endings, may turn out to be unchanged. */
  files: Edit[];
  /** There are more than `MAX_EDITED_FILES`, so nothing else here is complete. */
  isTooMany: boolean;
  /** Repositories that the program made inside this one. */
  nested: RawPath[];
  /** The commit's submodules whose folders are still there. */
  submodules: RawPath[];
}

/** Lists what differs from the commit, and stores nothing. `git add` and `git status` would run git in submodules. */
export async function findEdits(tree: WorkTree): Promise<Edits> {
  const tracked = await listTracked(tree);
  const listing = await tree.git(['ls-files', '-z', '--others', '--exclude-standard'], {
    maxBytes: MAX_LISTING_BYTES,
  });
  const untracked = splitFields(listing);
  // Git lists a repository as its folder, with a slash.
  const nested = untracked.filter((path) => path.endsWith('/')).map((path) => path.slice(0, -1));
  const added = untracked.filter((path) => !path.endsWith('/'));
  const listed = tracked.concat(added.map((path) => ({ path, status: 'added', bytes: 0 })));
  if (listed.length > MAX_EDITED_FILES || listing.length > MAX_LISTING_BYTES) {
    return { files: listed, isTooMany: true, nested, submodules: [] };
  }

  const submodules = gitlinksIn((await tree.git(['ls-files', '--stage', '-z'])).toString('latin1'));
  const files: Edit[] = [];
  for (const edit of listed) {
    const { path, status } = edit;
    const stats = status === 'deleted' ? undefined : await statIn(tree.folder, path);
    if (stats?.isDirectory() && submodules.has(path)) continue;
    submodules.delete(path);
    // Git cannot store anything else, such as a pipe, so the file that was there counts as deleted.
    const isStorable = stats?.isFile() || stats?.isSymbolicLink();
    files.push(stats && isStorable ? { ...edit, bytes: stats.size } : { ...edit, status: 'deleted' });
    if (!isStorable && (await isRepository(tree, path))) nested.push(path);
  }
  return { files, isTooMany: false, nested, submodules: [...submodules.keys()] };
}

/** Git does not list a repository that took the place of a tracked file. */
async function isRepository({ folder }: WorkTree, path: RawPath): Promise<boolean> {
  const stats = await statIn(folder, path);
  return Boolean(stats?.isDirectory() && (await statIn(folder, `${path}/.git`)));
}

/**
 * A file is untouched if it equals the commit's with git's conversions, or without them. The second is for a file
 * that was committed with other line endings than its attributes ask for, which git itself always shows as modified.
 */
async function listTracked(tree: WorkTree): Promise<Edit[]> {
  const refresh = ['update-index', '-q', '--ignore-submodules', '--refresh'];
  await tree.git(refresh);
  await tree.overrideAttributes(NO_CONVERSION);
  await tree.git(refresh);
  const output = await tree.git(['diff-files', '-z', '--name-status', '--ignore-submodules=dirty']);
  await tree.overrideAttributes('');
  return editsIn(output);
}

/** Reads the output of `--name-status -z`. */
export function editsIn(output: Buffer): Edit[] {
  const statuses: Record<string, Edit['status']> = { A: 'added', D: 'deleted' };
  const entries = output.toString('latin1').matchAll(/(\w)\0([^\0]+)\0/g);
  return [...entries].map(([, letter = '', path = '']) => ({
    path,
    status: statuses[letter] ?? 'modified',
    bytes: 0,
  }));
}
