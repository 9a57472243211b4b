import type { ScratchRepository } from './scratch-repository.ts';

export interface Author {
  name: string;
  email: string;
}

export function commitTree(
  repository: ScratchRepository,
  { tree, parent, message, author }: { tree: string; parent: string; message: string; author: Author },
): Promise<string> {
  const env = {
    GIT_AUTHOR_NAME: author.name,
    GIT_AUTHOR_EMAIL: author.email,
    GIT_COMMITTER_NAME: author.name,
    GIT_COMMITTER_EMAIL: author.email,
  };
  return repository.line(['commit-tree', '-p', parent, tree], { input: message, env });
}

/** Makes a branch at `commit`. It fails if the branch exists. */
export function pushNewBranch(repository: ScratchRepository, branch: string, commit: string): Promise<void> {
  return push(repository, branch, commit, '');
}

/** Moves a branch on to `commit`. It fails unless the branch is at that commit's parent. */
export async function pushOnto(repository: ScratchRepository, branch: string, commit: string): Promise<void> {
  await push(repository, branch, commit, await repository.line(['rev-parse', `${commit}^`]));
}

/**
 * The lease forces nothing, since the branch must be absent or at the commit's parent. It is stricter than a plain
 * push, which would bring back a branch that was just deleted, or commits that were just dropped from it.
 */
async function push(
  repository: ScratchRepository,
  branch: string,
  commit: string,
  expected: string,
): Promise<void> {
  const ref = `refs/heads/${branch}`;
  // A thin pack would need the trees of the server's other branches.
  const options = ['--porcelain', '--no-thin', `--force-with-lease=${ref}:${expected}`];
  await repository.online(['push', ...options, 'origin', `${commit}:${ref}`]);
}
