import type { FileDiff } from '../git/diff.ts';
import type { GitRepository } from '../git/repository.ts';
import type { Note } from './notes.ts';
import type { Item, MergeRequest, Project, Version } from './project.ts';
import { renderUser } from './users.ts';

// The stand-in's records, in the shapes that GitLab's API gives them.

const WEB = 'https://gitlab.example.com';
const FORK_ID = 999_999;
const MAX_PATCH_BYTES = 200 * 1024;

export function renderProject({ id, path, defaultBranch, isPublic, hasIssues }: Project) {
  return {
    id,
    path_with_namespace: path,
    web_url: `${WEB}/${path}`,
    default_branch: defaultBranch,
    visibility: isPublic ? 'public' : 'private',
    issues_enabled: hasIssues,
  };
}

export function renderItem(project: Project, item: Item) {
  const { iid, title, description, state, confidential } = item;
  return {
    id: 7000 + iid,
    iid,
    project_id: project.id,
    title,
    description,
    state,
    confidential,
    author: renderUser(item.author),
    assignees: item.assignees.map(renderUser),
    labels: project.labels[item.on] ?? [],
    web_url: `${WEB}/${project.path}/-/${item.on}`,
  };
}

/** As in a listing, which has no `diff_refs`. */
export function renderMergeRequest(project: Project, mergeRequest: MergeRequest) {
  return {
    ...renderItem(project, mergeRequest),
    source_branch: mergeRequest.sourceBranch,
    target_branch: mergeRequest.targetBranch,
    source_project_id: mergeRequest.fork ? FORK_ID : project.id,
    target_project_id: project.id,
    sha: mergeRequest.headSha,
    draft: /^(draft:|\[draft\]|\(draft\))/i.test(mergeRequest.title),
    reviewers: mergeRequest.reviewers.map(renderUser),
  };
}

export function renderVersion({ id, base, start, head }: Version) {
  return { id, base_commit_sha: base, start_commit_sha: start, head_commit_sha: head, state: 'collected' };
}

export function renderNote({ id, body, internal, author, position, resolved }: Note) {
  const threadType = position ? 'DiffNote' : 'DiscussionNote';
  const resolvable = resolved !== undefined;
  return {
    id,
    type: resolvable ? threadType : null,
    body,
    internal,
    author: renderUser(author.id),
    system: false,
    position: position && { old_line: null, new_line: null, line_range: null, ...position },
    resolvable,
    resolved,
  };
}

/** Newest first. */
export function renderCommits(git: GitRepository, range: string) {
  return git.log(range).map(({ sha, parents, message, author }) => ({
    id: sha,
    parent_ids: parents,
    title: message.split('\n')[0],
    message,
    author_name: author.name,
    author_email: author.email,
  }));
}

export function diffsBetween(
  { git, comparison }: Project,
  from: string,
  to: string,
): Project['comparison']['diffs'] {
  return git ? git.diff(from, to).files.map(renderDiff) : comparison.diffs;
}

function renderDiff({ status, oldPath, newPath, oldMode, newMode, isBinary, hunks }: FileDiff) {
  const isTooLarge = Buffer.byteLength(hunks) > MAX_PATCH_BYTES;
  const text = isBinary ? `Binary files a/${oldPath} and b/${newPath} differ\n` : hunks;
  return {
    old_path: oldPath,
    new_path: newPath,
    a_mode: status === 'added' ? '0' : oldMode,
    b_mode: status === 'removed' ? '0' : newMode,
    new_file: status === 'added',
    deleted_file: status === 'removed',
    renamed_file: status === 'renamed',
    too_large: isTooLarge,
    collapsed: false,
    diff: isTooLarge ? '' : text,
  };
}
