import {
  judgeChange,
  PUSH_PROGRESS,
  type PullRequestAction,
  type PullRequestPolicy,
  quote,
} from '@rouse/actions';
import { type ActionContext, DeniedError, messageOf, NotApplicableError, PermanentError } from '@rouse/core';
import {
  applyPatch,
  commitTree,
  fetchTrees,
  inspectTree,
  pushNewBranch,
  pushOnto,
  type ScratchRepository,
  withScratchRepository,
} from '@rouse/git';
import type { CodeHost } from './code-host.ts';
import { commitMessage } from './commit-message.ts';

/** One attempt at a `pull_request` action. */
export interface Proposal {
  action: PullRequestAction;
  policy: PullRequestPolicy;
  /** The commit that the worker read. */
  base: string;
  host: CodeHost;
  context: ActionContext & Required<Pick<ActionContext, 'loadPatch' | 'mask'>>;
}

export async function withGit<Result>(
  { base, host, context }: Proposal,
  use: (repository: ScratchRepository) => Promise<Result>,
): Promise<Result> {
  const remote = await host.remote();
  try {
    return await withScratchRepository({ remote, commit: base, signal: context.signal }, use);
  } catch (error) {
    const advice = error instanceof PermanentError ? host.onRefusal?.(error.message) : undefined;
    throw advice === undefined ? error : new PermanentError(`${advice} (${messageOf(error)})`);
  }
}

export async function fetchBase(repository: ScratchRepository, { base }: Proposal): Promise<void> {
  if (!(await fetchTrees(repository, base)))
    throw new NotApplicableError(`The repository does not have ${base}, the commit that was read.`);
}

/** The tree that the worker left. */
export async function workersTree(
  repository: ScratchRepository,
  { base, context }: Proposal,
): Promise<string> {
  const tree = await applyPatch(repository, base, await context.loadPatch());
  if (tree === undefined)
    throw new DeniedError(
      'Git refuses the change: it has a path that git forbids, or does not fit the commit that was read.',
    );
  return tree;
}

interface Push {
  branch: string;
  isNewBranch: boolean;
  parent: string;
  tree: string;
}

/** Judges a tree against its parent's, and pushes it as one commit. Nothing reaches a repository any other way. */
export async function pushChange(
  repository: ScratchRepository,
  proposal: Proposal,
  push: Push,
): Promise<void> {
  const { action, host, context } = proposal;
  const { branch, isNewBranch, parent, tree } = push;
  await judge(repository, proposal, push);
  const { author } = await host.self();
  const message = commitMessage(action.message, context.marker);
  const commit = await commitTree(repository, { tree, parent, message, author });

  for (const key of host.pushKeys({ branch, commit, isNewBranch })) await context.expectEcho?.(key);
  await context.checkpoint(PUSH_PROGRESS.maybePushed);
  try {
    await (isNewBranch ? pushNewBranch : pushOnto)(repository, branch, commit);
  } catch (error) {
    // Only a refusal shows that the push did not happen. After any other error, it may have.
    if (error instanceof PermanentError) await context.checkpoint(PUSH_PROGRESS.notPushed);
    throw error;
  }
}

async function judge(
  repository: ScratchRepository,
  { policy, context }: Proposal,
  push: Push,
): Promise<void> {
  const change = await inspectTree(repository, push, { maxSize: policy.maxSize, mask: context.mask });
  if (change.fileCount === 0) throw new NotApplicableError('The branch already has this change.');
  if (change.pathWithSecret !== undefined)
    throw new DeniedError(`The change adds a secret to ${quote(context.mask(change.pathWithSecret))}.`);
  const reason = judgeChange(change, policy);
  if (reason !== undefined) throw new DeniedError(context.mask(reason));
}
