import { PUSH_PROGRESS, quote } from '@rouse/actions';
import { NotApplicableError, type Receipt } from '@rouse/core';
import { fetchTrees, hasCommitSaying, listBranches, replayOnto, type ScratchRepository } from '@rouse/git';
import { holdsAnyMarker } from '../markers.ts';
import type { PullRequest } from './code-host.ts';
import { trailerOf } from './commit-message.ts';
import { fetchBase, type Proposal, pushChange, withGit, workersTree } from './push-change.ts';

const MAX_NAMED_CONFLICTS = 3;

/** Adds the change to an existing request's branch, as one commit. */
export async function amendRequest(proposal: Proposal, number: number): Promise<Receipt> {
  const { host, context } = proposal;
  const request = await host.readRequest(number);
  if (context.partsSent >= PUSH_PROGRESS.pushed) return { url: request.url };
  if (request.isFromFork)
    throw new NotApplicableError(`This ${host.noun} comes from a fork, and Rouse pushes to no fork.`);

  const warning = await withGit(proposal, (repository) => ensureCommit(repository, proposal, request));
  // The commit is pushed whether or not that can be recorded, and a later attempt would find it.
  await context.checkpoint(PUSH_PROGRESS.pushed).catch(() => {});
  return { url: request.url, warning };
}

/** Returns a warning if the branch had moved. */
async function ensureCommit(
  repository: ScratchRepository,
  proposal: Proposal,
  request: PullRequest,
): Promise<string | undefined> {
  const { base, host, context } = proposal;
  const { branch } = request;
  const tip = (await listBranches(repository, [branch])).get(branch);
  // This comes before any refusal: the request may have been merged or closed since an earlier attempt pushed.
  const history = { since: base, tip: tip ?? request.head };
  const mayBePushed = context.partsSent === PUSH_PROGRESS.maybePushed;
  if (mayBePushed && (await hasCommitSaying(repository, trailerOf(context.marker), history)))
    return undefined;

  const refusal = await whyNotAmended(proposal, request);
  if (refusal !== undefined) throw new NotApplicableError(refusal);
  if (tip === undefined) throw new NotApplicableError(`The branch of this ${host.noun} has been deleted.`);

  await fetchBase(repository, proposal);
  const asLeft = await workersTree(repository, proposal);
  const tree = tip === base ? asLeft : await treeOnMovedBranch(repository, { base, tree: asLeft, tip });
  await pushChange(repository, proposal, { branch, isNewBranch: false, parent: tip, tree });
  return tip === base ? undefined : 'The branch had moved, so the change was applied on top.';
}

async function whyNotAmended({ policy, host }: Proposal, request: PullRequest): Promise<string | undefined> {
  const { noun } = host;
  if (policy.amend === 'none') return `Rouse adds to no ${noun}, since policy.pull_request.amend is none.`;
  if (!request.isOpen) return `This ${noun} is no longer open.`;
  if (policy.amend === 'own') {
    const { login } = await host.self();
    // Anyone can copy a marker, and a token's user may be a person who opens requests too. So it takes both.
    const isOwn = login !== undefined && request.author === login && holdsAnyMarker(request.description);
    if (!isOwn) return `Rouse did not open this ${noun}, and policy.pull_request.amend is own.`;
  }
  const isGuarded =
    request.branch === (await host.defaultBranch()) || (await host.isProtected(request.branch));
  return isGuarded
    ? `Its branch, ${quote(request.branch)}, is the default branch or a protected one.`
    : undefined;
}

async function treeOnMovedBranch(
  repository: ScratchRepository,
  change: { base: string; tree: string; tip: string },
): Promise<string> {
  if (!(await fetchTrees(repository, change.tip)))
    throw new Error('the branch was rewritten while it was fetched');
  const replayed = await replayOnto(repository, change);
  if ('tree' in replayed) return replayed.tree;
  const named = replayed.conflicts.slice(0, MAX_NAMED_CONFLICTS).map(quote).join(', ');
  const others = replayed.conflicts.length > MAX_NAMED_CONFLICTS ? ' and more' : '';
  throw new NotApplicableError(
    `The branch has moved, and the change conflicts with it${named && ` in ${named}`}${others}.`,
  );
}
