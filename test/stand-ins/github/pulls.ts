import { randomBytes } from 'node:crypto';
import type { FileChanges } from '../git/repository.ts';
import type { GitBackedRepository, Issue, Pull } from './repository.ts';
import { addReply } from './reviews.ts';

export const SAMPLE_DIFF = [
  'diff --git a/src/greet.js b/src/greet.js',
  '--- a/src/greet.js',
  '+++ b/src/greet.js',
  '@@ -1 +1 @@',
  "-console.log('hi');",
  "+console.log('hello');",
  '',
].join('\n');

export type PullFields = Partial<Pull> & {
  /** Without git: the head's diff. */
  diff?: string;
  /** With git: a commit to add to the head, which starts at the base unless its branch exists. */
  files?: FileChanges;
};

export function newSha(): string {
  return randomBytes(20).toString('hex');
}

export function createPull(issue: Issue, { diff, files, ...given }: PullFields): Pull {
  const { repository } = issue;
  const { git } = repository;
  const pull: Pull = {
    ...issue,
    headSha: newSha(),
    baseSha: newSha(),
    headBranch: git ? `feature-${issue.number}` : 'feature',
    baseBranch: repository.defaultBranch,
    draft: false,
    merged: false,
    requestedReviewers: [],
    reviews: [],
    reviewComments: [],
    push(pushed = SAMPLE_DIFF, sha = newSha()) {
      if (git) throw new Error('With git, use `commit`.');
      pull.headSha = repository.addCommit({ sha, base: pull.baseSha, diff: pushed }).sha;
    },
    commit(changes, options) {
      if (!git) throw new Error('Without git, use `push`.');
      const parent = git.sha(sourceRefOf(pull)) ?? pull.baseBranch;
      return git.commit(changes, { parent, ...options, ref: sourceRefOf(pull) });
    },
    reply: (first, said) => addReply(pull, first, said),
    ...given,
  };
  if (files) pull.commit(files);
  if (git) followHead({ ...repository, git }, pull);
  else pull.push(diff, pull.headSha);
  return pull;
}

export function followPushes(repository: GitBackedRepository): void {
  for (const pull of repository.pulls) if (pull.state === 'open') followHead(repository, pull);
}

/** As on GitHub, the base's SHA is renewed only when the head moves, and deleting the branch closes the request. */
function followHead({ git }: GitBackedRepository, pull: Pull): void {
  const head = git.sha(sourceRefOf(pull));
  if (head === undefined) pull.state = 'closed';
  if (head === undefined || head === pull.headSha) return;
  pull.headSha = head;
  pull.baseSha = git.sha(`refs/heads/${pull.baseBranch}`) ?? pull.baseSha;
  pull.updatedAt = new Date();
  git.run('update-ref', `refs/pull/${pull.number}/head`, head);
}

/** A fork's commits are on no branch of this repository. */
function sourceRefOf({ fork, number, headBranch }: Pull): string {
  return fork ? `refs/pull/${number}/head` : `refs/heads/${headBranch}`;
}
