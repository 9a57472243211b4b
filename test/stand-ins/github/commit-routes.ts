import { parseDiff } from '../git/diff.ts';
import type { GitRepository } from '../git/repository.ts';
import type { StandInResponse } from '../server.ts';
import { type Change, changeBetween, commitOf, findCommit } from './commits.ts';
import { type Call, on } from './endpoint.ts';
import { renderFile } from './render.ts';
import { bodyOf, ok, paged, Refusal, validate } from './responses.ts';

const MAX_FILES = 300;

export const commitRoutes = [
  on('GET /compare/**...**', ['contents'], compare),
  on('GET /commits/*', ['contents'], (call, ref) => {
    const { sha, diff } = commitOf(call.repository, ref);
    const { git } = call.repository;
    const change = { diff, files: parseDiff(diff) };
    return showChange(call, change, git ? renderCommits(git, `${sha}^!`)[0] : { sha });
  }),
  on('POST /statuses/*', ['statuses'], addStatus),
  on('GET /commits/*/statuses', ['statuses'], ({ request, repository }, sha) =>
    paged(request, repository.statuses.filter((status) => status.sha === sha).reverse()),
  ),
];

function compare(call: Call, base: string, head: string): StandInResponse {
  const { git } = call.repository;
  const change = changeBetween(call.repository, base, head);
  if (!git) return showChange(call, change, { status: 'ahead', merge_base_commit: { sha: base } });
  const commits = renderCommits(git, `${base}..${head}`);
  const behind = git.log(`${head}..${base}`).length;
  return showChange(call, change, {
    status: statusOf(commits.length, behind),
    ahead_by: commits.length,
    behind_by: behind,
    total_commits: commits.length,
    base_commit: { sha: git.sha(base) },
    merge_base_commit: { sha: git.mergeBase(base, head) },
    commits: commits.slice(-250),
  });
}

function statusOf(ahead: number, behind: number): string {
  if (ahead > 0) return behind > 0 ? 'diverged' : 'ahead';
  return behind > 0 ? 'behind' : 'identical';
}

/** Oldest first. */
export function renderCommits(git: GitRepository, range: string): object[] {
  return git
    .log(range)
    .reverse()
    .map(({ sha, tree, parents, message, author }) => ({
      sha,
      commit: { message, author, tree: { sha: tree } },
      parents: parents.map((parent) => ({ sha: parent })),
    }));
}

export function wantsDiff({ request }: Call): boolean {
  return request.headers.accept?.includes('diff') ?? false;
}

export function showDiff({ diff, files }: Change): StandInResponse {
  if (files.length > MAX_FILES)
    throw new Refusal(406, `Sorry, the diff exceeded the maximum number of files (${MAX_FILES}).`);
  if (diff.split('\n').length > 20_000)
    throw new Refusal(406, 'Sorry, the diff exceeded the maximum number of lines (20000).');
  return ok(diff);
}

function showChange(call: Call, change: Change, fields?: object): StandInResponse {
  if (wantsDiff(call)) return showDiff(change);
  return ok({ ...fields, files: change.files.slice(0, MAX_FILES).map(renderFile) });
}

function addStatus({ request, repository }: Call, sha: string): StandInResponse {
  const { state, context = 'default', description = '' } = bodyOf(request);
  validate(findCommit(repository, sha) !== undefined, `No commit found for SHA: ${sha}`);
  validate(['error', 'failure', 'pending', 'success'].includes(state), 'state is not included in the list');
  validate(description.length <= 140, 'description is too long (maximum is 140 characters)');
  validate(!/[\u{10000}-\u{10FFFF}]/u.test(description), "description doesn't accept 4-byte Unicode");
  const status = { sha, state, context, description };
  repository.statuses.push(status);
  return { status: 201, body: status };
}
