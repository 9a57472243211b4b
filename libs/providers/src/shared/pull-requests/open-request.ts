import { PUSH_PROGRESS, quote } from '@rouse/actions';
import { cleanText, messageOf, NotApplicableError, PermanentError, type Receipt } from '@rouse/core';
import { fetchHistory, listBranches, type ScratchRepository } from '@rouse/git';
import { closingFence } from '../code-fence.ts';
import { textAt } from '../fields.ts';
import { digestOf } from '../markers.ts';
import type { PullRequest } from './code-host.ts';
import { withoutSkipTags } from './commit-message.ts';
import { fetchBase, type Proposal, pushChange, withGit, workersTree } from './push-change.ts';

/** Pushes a new branch and opens its request. Each step first looks whether an earlier attempt took it. */
export async function openRequest(proposal: Proposal): Promise<Receipt> {
  const { host, context } = proposal;
  const branch = branchOf(proposal);
  // The request comes first: once it is merged, its branch may be gone, and must not come back.
  const earlier = context.inDoubt ? await host.findRequest(branch) : undefined;
  if (earlier) return finish(proposal, earlier);

  const baseBranch = await withGit(proposal, (repository) => ensureBranch(repository, proposal, branch));
  await context.checkpoint(PUSH_PROGRESS.pushed);
  const { request, warning } = await requestFor(proposal, branch, baseBranch);
  return finish(proposal, request, warning);
}

/** The same on every attempt. The title is no part of it, since sanitising may alter that between attempts. */
function branchOf({ action, policy, context }: Proposal): string {
  const words = action.worker.toLowerCase().match(/[a-z\d]+/g) ?? [];
  const worker = words.join('-').slice(0, 40) || 'change';
  return `${policy.branchPrefix}${worker}-${digestOf(context.marker).slice(0, 12)}`;
}

/** Returns the branch that the request is to be merged into. */
async function ensureBranch(
  repository: ScratchRepository,
  proposal: Proposal,
  branch: string,
): Promise<string> {
  const { base, host, context } = proposal;
  const candidates = [...preferredBases(proposal), await host.defaultBranch()];
  const tips = await listBranches(repository, [branch, ...candidates]);
  const baseBranch = candidates.find((name) => tips.has(name)) ?? '';
  const tip = tips.get(baseBranch);
  if (tip === undefined) throw new NotApplicableError('The repository has no default branch.');
  if (tips.has(branch)) return baseBranch;
  if (context.partsSent >= PUSH_PROGRESS.pushed)
    throw new NotApplicableError(
      `The branch ${quote(branch)} was pushed, and somebody has deleted it since.`,
    );
  if (await host.isProtected(branch))
    throw new NotApplicableError(
      `A branch named ${quote(branch)} would be protected. Choose another policy.pull_request.branch_prefix.`,
    );

  await fetchBase(repository, proposal);
  // A platform serves a fork's commits too. A branch on top of one would bring it into this repository.
  if (!(await fetchHistory(repository, { tip, commit: base })))
    throw new NotApplicableError(
      `The commit that was read, ${base}, is not on the branch ${quote(baseBranch)}. It may be a fork's.`,
    );
  const tree = await workersTree(repository, proposal);
  await pushChange(repository, proposal, { branch, isNewBranch: true, parent: base, tree });
  return baseBranch;
}

function preferredBases({ host, context: { destination } }: Proposal): string[] {
  const named = destination.type === 'repository' ? textAt(destination.attrs, 'ref') : host.eventBranch;
  return named ? [named.replace(/^refs\/heads\//, '')] : [];
}

async function requestFor(
  proposal: Proposal,
  branch: string,
  baseBranch: string,
): Promise<{ request: PullRequest; warning?: string }> {
  const { action, policy, host, context } = proposal;
  const title = withoutSkipTags(cleanText(action.title));
  const asked = {
    branch,
    baseBranch,
    title,
    body: bodyOf(proposal),
    draft: policy.draft,
    labels: policy.labels,
  };
  try {
    const opened = await host.openRequest(asked, () => context.checkpoint(PUSH_PROGRESS.pushed));
    const request = opened.request ?? (await host.findRequest(branch));
    if (!request) throw new Error(`${quote(branch)} is said to have a ${host.noun}, but none is listed yet`);
    return { request, warning: opened.warning };
  } catch (error) {
    if (!(error instanceof PermanentError)) throw error;
    throw new PermanentError(
      `The branch ${quote(branch)} was pushed, but its ${host.noun} was refused: ${messageOf(error)}`,
    );
  }
}

/** Naming the issue makes the platform show the request there. */
function bodyOf({ action: { body }, host: { issueNumber } }: Proposal): string {
  return issueNumber === undefined
    ? body
    : `${body}${closingFence(body)}\n\nFor #${issueNumber}.`.trimStart();
}

async function finish({ policy, host }: Proposal, request: PullRequest, warning?: string): Promise<Receipt> {
  const present = request.labels.map((label) => label.toLowerCase());
  const missing = policy.labels.filter((label) => !present.includes(label.toLowerCase()));
  const labelWarning =
    request.isOpen && missing.length > 0 ? await host.addLabels?.(request, missing) : undefined;
  return { url: request.url, warning: [warning, labelWarning].filter(Boolean).join(' ') || undefined };
}
