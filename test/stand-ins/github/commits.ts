import { type FileDiff, parseDiff } from '../git/diff.ts';
import type { Commit, Repository } from './repository.ts';
import { found } from './responses.ts';

export interface Change {
  diff: string;
  files: FileDiff[];
}

/** A commit in git gets its record, which holds its comments, when it is first asked for. */
export function findCommit(repository: Repository, ref: string): Commit | undefined {
  const { git, commits } = repository;
  const sha = git ? git.sha(ref) : ref;
  const known = commits.find((commit) => commit.sha === sha);
  if (known || !git || !sha) return known;
  return repository.addCommit({ sha, diff: git.run('show', '--format=', '--first-parent', sha) });
}

export function commitOf(repository: Repository, ref: string): Commit {
  return found(findCommit(repository, ref));
}

/** What `head` changes since it left `base`. */
export function changeBetween(repository: Repository, base: string, head: string): Change {
  const { git } = repository;
  if (git) {
    const [from, to] = [found(git.sha(base)), found(git.sha(head))];
    return git.diff(found(git.mergeBase(from, to), `No common ancestor between ${base} and ${head}.`), to);
  }
  const commit = commitOf(repository, head);
  const { diff } = found((commit.base ?? base) === base ? commit : undefined);
  return { diff, files: parseDiff(diff) };
}
