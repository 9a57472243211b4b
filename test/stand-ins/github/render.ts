import { type FileDiff, linesOf } from '../git/diff.ts';
import { type Comment, type Issue, isPull, type Pull, type Repository } from './repository.ts';

// The stand-in's records, in the shapes that GitHub's API and webhooks give them.

const WEB = 'https://github.example';
const FORK_ID = 999_999;
const MAX_CHANGES_IN_PATCH = 20_000;

export function renderRepository(repository: Repository) {
  const { id, owner, name, fullName } = repository;
  return {
    id,
    name,
    full_name: fullName,
    owner: { login: owner },
    html_url: `${WEB}/${fullName}`,
    private: repository.private,
    default_branch: repository.defaultBranch,
    has_issues: repository.hasIssues,
  };
}

export function renderHeadRepository({ fork, repository }: Pull) {
  return fork ? { id: FORK_ID, full_name: fork, fork: true } : renderRepository(repository);
}

export function renderUser(login: string) {
  return { login, type: login.endsWith('[bot]') ? 'Bot' : 'User' };
}

export function renderIssue(issue: Issue) {
  const pull = isPull(issue) ? { pull_request: { merged_at: mergedAt(issue) } } : {};
  return { ...renderItem(issue), ...pull };
}

export function renderPull(pull: Pull) {
  return {
    ...renderItem(pull),
    draft: pull.draft,
    merged_at: mergedAt(pull),
    requested_reviewers: pull.requestedReviewers.map(renderUser),
    head: {
      label: headLabelOf(pull),
      sha: pull.headSha,
      ref: pull.headBranch,
      repo: renderHeadRepository(pull),
    },
    base: { sha: pull.baseSha, ref: pull.baseBranch, repo: renderRepository(pull.repository) },
  };
}

export function headLabelOf({ fork, repository, headBranch }: Pull): string {
  return `${fork?.split('/')[0] ?? repository.owner}:${headBranch}`;
}

export function renderComment({ id, author, body, association }: Comment, repository: Repository) {
  return {
    id,
    body,
    user: renderUser(author),
    author_association: association ?? associationOf(author, repository),
    html_url: `${WEB}/comments/${id}`,
  };
}

export function associationOf(login: string, { owner, collaborators }: Repository): string {
  if (login === owner) return 'OWNER';
  return collaborators.includes(login) ? 'COLLABORATOR' : 'NONE';
}

/** A binary file has no `patch`, and neither has one whose diff is too large. */
export function renderFile(file: FileDiff) {
  const lines = linesOf(file.hunks);
  const additions = lines.filter(({ oldLine }) => oldLine === undefined).length;
  const deletions = lines.filter(({ newLine }) => newLine === undefined).length;
  const changes = additions + deletions;
  return {
    filename: file.newPath,
    previous_filename: file.status === 'renamed' ? file.oldPath : undefined,
    status: file.status,
    additions,
    deletions,
    changes,
    patch: changes > 0 && changes <= MAX_CHANGES_IN_PATCH ? file.hunks.replace(/\n$/, '') : undefined,
  };
}

export function webUrlOf(item: Issue): string {
  return `${WEB}/${item.repository.fullName}/${isPull(item) ? 'pull' : 'issues'}/${item.number}`;
}

function renderItem(item: Issue) {
  return {
    number: item.number,
    title: item.title,
    body: item.body,
    state: item.state,
    user: renderUser(item.author),
    author_association: item.association,
    labels: item.labels.map((name) => ({ name })),
    assignees: item.assignees.map(renderUser),
    html_url: webUrlOf(item),
    created_at: inSeconds(item.createdAt),
    updated_at: inSeconds(item.updatedAt),
    closed_at: item.state === 'closed' ? inSeconds(item.closedAt ?? item.updatedAt) : null,
  };
}

function mergedAt(pull: Pull): string | null {
  return pull.merged ? inSeconds(pull.updatedAt) : null;
}

export function inSeconds(time: Date): string {
  return time.toISOString().replace(/\.\d+/, '');
}
