import type { GitRepository } from '../git/repository.ts';
import type { GitBackedProject, Item, MergeRequest, MergeRequestFields, Project } from './project.ts';

let lastVersionId = 100;

export function createMergeRequest(
  project: Project,
  item: Item,
  { files, ...given }: MergeRequestFields,
): MergeRequest {
  const { git } = project;
  const mergeRequest: MergeRequest = {
    ...item,
    sourceBranch: `feature-${item.iid}`,
    targetBranch: project.defaultBranch,
    fork: false,
    headSha: '',
    versions: [],
    reviewers: [],
    approvedBy: [],
    changesRequestedBy: [],
    drafts: [],
    commit(changes, options) {
      if (!git) throw new Error('This project has no git.');
      const ref = sourceRefOf(mergeRequest);
      return git.commit(changes, { parent: git.sha(ref) ?? mergeRequest.targetBranch, ...options, ref });
    },
    ...given,
  };
  if (files) mergeRequest.commit(files);
  if (git) followHead(git, mergeRequest);
  return mergeRequest;
}

export function followPushes({ git, mergeRequests }: GitBackedProject): void {
  for (const mergeRequest of mergeRequests)
    if (mergeRequest.state === 'opened') followHead(git, mergeRequest);
}

/** Each push makes a version, and deleting the branch closes the request. */
function followHead(git: GitRepository, mergeRequest: MergeRequest): void {
  const head = git.sha(sourceRefOf(mergeRequest));
  if (head === undefined) mergeRequest.state = 'closed';
  if (head === undefined || head === mergeRequest.headSha) return;
  const start = git.sha(`refs/heads/${mergeRequest.targetBranch}`) ?? head;
  mergeRequest.headSha = head;
  mergeRequest.versions.unshift({
    id: ++lastVersionId,
    base: git.mergeBase(start, head) ?? start,
    start,
    head,
  });
  git.run('update-ref', `refs/merge-requests/${mergeRequest.iid}/head`, head);
}

/** A fork's commits are on no branch of this project. */
function sourceRefOf({ fork, iid, sourceBranch }: MergeRequest): string {
  return fork ? `refs/merge-requests/${iid}/head` : `refs/heads/${sourceBranch}`;
}
