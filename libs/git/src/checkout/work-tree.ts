import { mkdir, mkdtemp, writeFile } from 'node:fs/promises';
import { delimiter, isAbsolute, join } from 'node:path';
import { gitEnv } from '../git-env.ts';
import { type GitOptions, runGit } from '../run-git.ts';
import type { CheckoutFolders } from './request.ts';
import type { SnapshotEntry } from './snapshot.ts';

const SETTINGS = {
  'core.fsmonitor': 'false',
  // Git streams larger files, and does not compare them line by line.
  'core.bigFileThreshold': '64m',
  'core.looseCompression': '1',
};

/** Git reads a `.gitignore` whole, whatever its size. With this it fails instead of taking all memory. */
const MEMORY_LIMIT = { GIT_ALLOC_LIMIT: '256m' };

type CallOptions = Pick<GitOptions, 'input' | 'maxBytes'>;

/** A folder that a program has worked in, seen through a git directory that the program never saw. */
export interface WorkTree {
  folder: string;
  commit: string;
  git(args: string[], options?: CallOptions): Promise<Buffer>;
  /** Sees only objects: no file, no index, and so no `.gitattributes`. */
  bareGit(args: string[], options?: CallOptions): Promise<Buffer>;
  /** Sets attributes that win over every `.gitattributes`. */
  overrideAttributes(lines: string): Promise<void>;
}

export async function openWorkTree(
  folders: CheckoutFolders,
  { path, commit, store }: SnapshotEntry,
  { env, signal }: Pick<GitOptions, 'env' | 'signal'>,
): Promise<WorkTree> {
  const folder = join(folders.checkout, path);
  const gitDir = await mkdtemp(join(folders.snapshot, 'git-'));
  const bareEnv = {
    PATH: absoluteEntriesOf(env.PATH),
    ...gitEnv(SETTINGS),
    ...MEMORY_LIMIT,
    GIT_DIR: gitDir,
    GIT_OBJECT_DIRECTORY: join(folders.snapshot, store, 'objects'),
  };
  const indexFile = join(folders.snapshot, store, 'index');
  const treeEnv = { ...bareEnv, GIT_WORK_TREE: folder, GIT_INDEX_FILE: indexFile };

  const tree: WorkTree = {
    folder,
    commit,

    git: (args, options) => runGit(args, { ...options, cwd: folder, env: treeEnv, signal }),
    bareGit: (args, options) => runGit(args, { ...options, cwd: gitDir, env: bareEnv, signal }),
    overrideAttributes: (lines) => writeFile(join(gitDir, 'info/attributes'), lines),
  };
  await tree.bareGit(['init', '--quiet', '--bare', '--template=']);
  await mkdir(join(gitDir, 'info'));
  return tree;
}

/** Git runs in the program's folder, where a relative entry could lead to a `git` that the program wrote. */
function absoluteEntriesOf(path: string | undefined): string | undefined {
  return path?.split(delimiter).filter(isAbsolute).join(delimiter);
}
