import { type Comment, type Commit, type Issue, isPull, type Pull, type Repository } from './repository.ts';

// The stand-in's records, in the shapes that GitHub's API and webhooks give them.

const WEB = 'https://github.example';

export function renderRepository({ owner, name, fullName, private: isPrivate }: Repository) {
  const place = { name, full_name: fullName, owner: { login: owner }, html_url: `${WEB}/${fullName}` };
  return { ...place, private: isPrivate, default_branch: 'main' };
}

export function renderIssue(issue: Issue) {
  const pull = isPull(issue) ? { pull_request: { merged_at: mergedAt(issue) } } : {};
  return { ...renderItem(issue), ...pull };
}

export function renderPull(pull: Pull) {
  const repo = renderRepository(pull.repository);
  return {
    ...renderItem(pull),
    draft: pull.draft,
    merged_at: mergedAt(pull),
    head: { sha: pull.headSha, ref: pull.headBranch, repo: pull.fork ? { full_name: pull.fork } : repo },
    base: { sha: pull.baseSha, ref: pull.baseBranch, repo },
  };
}

export function renderComment({ id, author, body }: Comment) {
  return { id, body, user: { login: author }, html_url: `${WEB}/comments/${id}` };
}

export function renderFiles({ diff }: Commit) {
  const sections = diff.split(/^(?=diff --git )/m).filter((section) => section !== '');
  return sections.map((section) => {
    const patch = /^@@.*/ms.exec(section)?.[0].replace(/\n$/, '');
    const changes = patch?.match(/^[+-]/gm)?.length ?? 0;
    const filename = /^diff --git a\/.* b\/(.*)/.exec(section)?.[1] ?? 'unnamed';
    return { filename, status: 'modified', changes, patch: changes > 20_000 ? undefined : patch };
  });
}

function renderItem(item: Issue) {
  return {
    number: item.number,
    title: item.title,
    body: item.body,
    state: item.state,
    user: { login: item.author },
    author_association: item.association,
    labels: item.labels.map((name) => ({ name })),
    assignees: item.assignees.map((login) => ({ login })),
    html_url: `${WEB}/${item.repository.fullName}/${isPull(item) ? 'pull' : 'issues'}/${item.number}`,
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
