import type { CommentTarget } from '@rouse/actions';
import { type Attrs, NotApplicableError } from '@rouse/core';
import { textAt } from '../shared/fields.ts';

/** Something that takes notes. */
export interface Noteable {
  kind: 'merge_requests' | 'issues' | 'snippets' | 'commit';
  /** Under the API's root. */
  path: string;
  /** Under the server's root, where people read it. */
  page: string;
}

export function projectOf(attrs: Attrs): string {
  const owner = textAt(attrs, 'repo_owner');
  if (owner === '') throw new NotApplicableError('the event belongs to no project');
  return `${owner}/${textAt(attrs, 'repo_name')}`;
}

export function projectPath(attrs: Attrs): string {
  return `/projects/${encodeURIComponent(projectOf(attrs))}`;
}

export function cloneUrlOf(webUrl: string, attrs: Attrs): string {
  return `${webUrl}/${projectOf(attrs).split('/').map(encodeURIComponent).join('/')}.git`;
}

export function headShaOf(attrs: Attrs): string | undefined {
  return /^[\da-f]{7,64}$/.exec(textAt(attrs, 'head_sha'))?.[0];
}

/** The ref under which a project keeps a merge request's commits, also those of a fork. */
export function mergeRequestRef(attrs: Attrs): string | undefined {
  return attrs.item === 'merge_request' ? `refs/merge-requests/${textAt(attrs, 'number')}/head` : undefined;
}

/** Merge requests and issues are numbered separately, so a number needs its kind to identify one. */
export function noteableOf(attrs: Attrs, target?: CommentTarget): Noteable {
  const numbered = (kind: Noteable['kind'], number: string): Noteable => ({
    kind,
    path: `${projectPath(attrs)}/${kind}/${encodeURIComponent(number)}`,
    page: `/${projectOf(attrs)}/-/${kind}/${number}`,
  });
  if (target) return numbered(target.kind === 'pr' ? 'merge_requests' : 'issues', String(target.number));
  if (attrs.item === 'merge_request') return numbered('merge_requests', textAt(attrs, 'number'));
  if (attrs.item === 'issue') return numbered('issues', textAt(attrs, 'number'));
  if (attrs.item === 'snippet') return numbered('snippets', textAt(attrs, 'snippet_id'));

  const sha = headShaOf(attrs);
  if (!sha) throw new NotApplicableError('the event has no merge request, issue, snippet or commit');
  return {
    kind: 'commit',
    path: `${projectPath(attrs)}/repository/commits/${sha}`,
    page: `/${projectOf(attrs)}/-/commit/${sha}`,
  };
}
