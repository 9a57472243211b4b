import { z } from 'zod';
import type { StandInResponse } from '../server.ts';
import { renderCommits, showDiff, wantsDiff } from './commit-routes.ts';
import { type Change, changeBetween } from './commits.ts';
import { type Call, on, pullOf } from './endpoint.ts';
import { checkText, editItem, listed } from './issue-routes.ts';
import { associationOf, headLabelOf, renderFile, renderPull } from './render.ts';
import { isPull, type Pull, type Repository } from './repository.ts';
import { found, ok, paged, parseBody, unprocessable } from './responses.ts';

const resource = 'PullRequest';

const newPull = z.object({
  title: z.string().default(''),
  body: z.string().optional(),
  head: z.string(),
  base: z.string(),
  draft: z.boolean().default(false),
});

export const pullRoutes = [
  on('GET /pulls', ['pull_requests'], listPulls),
  on('POST /pulls', ['pull_requests'], addPull),
  on('GET /pulls/*', ['pull_requests'], (call, number) => {
    const pull = pullOf(call, number);
    return wantsDiff(call) ? showDiff(changeOf(pull)) : ok({ ...renderPull(pull), merged: pull.merged });
  }),
  on('PATCH /pulls/*', ['pull_requests'], (call, number) =>
    ok(renderPull(editItem(call, pullOf(call, number)))),
  ),
  on('GET /pulls/*/files', ['pull_requests'], (call, number) =>
    paged(call.request, changeOf(pullOf(call, number)).files.slice(0, 3000).map(renderFile)),
  ),
  on('GET /pulls/*/commits', ['pull_requests'], (call, number) => {
    const { baseSha, headSha, repository } = pullOf(call, number);
    const commits = repository.git
      ? renderCommits(repository.git, `${baseSha}..${headSha}`)
      : [{ sha: headSha }];
    return paged(call.request, commits.slice(0, 250));
  }),
];

function changeOf({ repository, baseSha, headSha }: Pull): Change {
  return changeBetween(repository, baseSha, headSha);
}

function listPulls(call: Call): StandInResponse {
  const { query } = call.request;
  const head = query.get('head') ?? '';
  const pulls = listed(call)
    .filter(isPull)
    // GitHub ignores a `head` that does not start with its owner.
    .filter((pull) => !head.includes(':') || headLabelOf(pull) === withOwnersCase(head, call.repository))
    .filter((pull) => pull.baseBranch === (query.get('base') ?? pull.baseBranch));
  return paged(call.request, pulls.map(renderPull));
}

function withOwnersCase(label: string, { owner }: Repository): string {
  return label.toLowerCase().startsWith(`${owner.toLowerCase()}:`)
    ? owner + label.slice(owner.length)
    : label;
}

function addPull({ request, repository, grant }: Call): StandInResponse {
  const { title, body = null, head, base, draft } = parseBody(request, newPull);
  const headBranch = withOwnersCase(head, repository).replace(`${repository.owner}:`, '');
  checkBranches(repository, headBranch, base);
  checkText(resource, title, body);
  if (draft && !repository.supportsDrafts)
    throw refusal('Draft pull requests are not supported in this repository.');
  const author = found(grant).login;
  const association = associationOf(author, repository);
  const pull = repository.addPull({
    title: title.trim(),
    body,
    headBranch,
    baseBranch: base,
    draft,
    author,
    association,
  });
  return ok(renderPull(pull), 201);
}

function checkBranches({ git, owner, pulls }: Repository, head: string, base: string): void {
  const [baseSha, headSha] = [base, head].map((branch) => git?.sha(`refs/heads/${branch}`));
  if (!git || !baseSha) throw unprocessable({ resource, field: 'base', code: 'invalid' });
  if (!headSha) throw unprocessable({ resource, field: 'head', code: 'invalid' });
  const open = pulls.filter((pull) => pull.state === 'open' && !pull.fork);
  if (open.some((pull) => pull.headBranch === head && pull.baseBranch === base))
    throw refusal(`A pull request already exists for ${owner}:${head}.`);
  const mergeBase = git.mergeBase(baseSha, headSha);
  if (mergeBase === undefined) throw refusal(`The ${head} branch has no history in common with ${base}`);
  if (mergeBase === headSha) throw refusal(`No commits between ${base} and ${head}`);
}

function refusal(message: string): Error {
  return unprocessable({ resource, code: 'custom', message });
}
