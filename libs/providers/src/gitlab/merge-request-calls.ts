import type { ActionContext } from '@rouse/core';
import { z } from 'zod';
import { commentText, cutWithEllipsis } from '../shared/comment-text.ts';
import type { CodeHost, NewRequest, PullRequest } from '../shared/pull-requests/code-host.ts';
import { type GitLabApi, resultOf } from './api.ts';
import { escapeQuickActions } from './escape-quick-actions.ts';

const MAX_TITLE_LENGTH = 255;

/** GitLab's limit is 1 MiB, and a character may take three bytes. */
const MAX_DESCRIPTION_LENGTH = 340_000;

const DRAFT_PREFIXES = /^(\s*(draft:|\[draft\]|\(draft\)))+\s*/i;

const mergeRequestSchema: z.ZodType<PullRequest> = z
  .object({
    iid: z.number(),
    web_url: z.string(),
    state: z.string(),
    description: z.string().nullish(),
    author: z.object({ username: z.string() }).nullish(),
    labels: z.array(z.string()).default([]),
    source_branch: z.string(),
    sha: z.string().nullish(),
    source_project_id: z.number().nullish(),
    target_project_id: z.number(),
  })
  .transform((found) => ({
    number: found.iid,
    url: found.web_url,
    isOpen: found.state === 'opened',
    isFromFork: found.source_project_id !== found.target_project_id,
    branch: found.source_branch,
    head: found.sha ?? '',
    author: found.author?.username,
    description: found.description ?? '',
    labels: found.labels,
  }));

export function mergeRequestCalls(
  api: GitLabApi,
  project: string,
  context: ActionContext,
): Pick<CodeHost, 'readRequest' | 'findRequest' | 'openRequest'> {
  const { signal } = context;
  const path = `${project}/merge_requests`;
  return {
    readRequest: (number) => api.call({ path: `${path}/${number}`, signal }, mergeRequestSchema),

    async findRequest(branch) {
      const query = new URLSearchParams({
        source_branch: branch,
        state: 'all',
        sort: 'asc',
        per_page: '100',
      });
      const listed = await api.call({ path: `${path}?${query}`, signal }, z.array(mergeRequestSchema));
      // A stranger's fork can have a branch of the same name.
      return listed.find((found) => found.branch === branch && !found.isFromFork);
    },

    async openRequest(asked, beforeSend) {
      const json = {
        source_branch: asked.branch,
        target_branch: asked.baseBranch,
        title: titleOf(asked),
        description: commentText(escapeQuickActions(asked.body), context, MAX_DESCRIPTION_LENGTH),
        ...(asked.labels.length > 0 && { labels: asked.labels.join(',') }),
      };
      const call = { method: 'POST', path, json, signal, beforeSend };
      const response = await api.send(call);
      return response.status === 409 ? {} : { request: resultOf(call, response, mergeRequestSchema) };
    },
  };
}

/** Its title makes a merge request a draft, and policy decides that, not the worker. */
function titleOf({ title, draft }: NewRequest): string {
  const plain = title.replace(DRAFT_PREFIXES, '') || 'Change files';
  return cutWithEllipsis(draft ? `Draft: ${plain}` : plain, MAX_TITLE_LENGTH);
}
