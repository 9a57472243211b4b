import { PUSH_PROGRESS } from '@rouse/actions';
import { type ActionContext, messageOf, PermanentError } from '@rouse/core';
import { z } from 'zod';
import { commentText, cutWithEllipsis } from '../shared/comment-text.ts';
import type { CodeHost, PullRequest } from '../shared/pull-requests/code-host.ts';
import { parseResponse } from '../shared/read-response.ts';
import type { Api } from './api.ts';
import { addedLabelKeys } from './echo-keys.ts';
import { errorOf } from './error-of.ts';
import type { Repository } from './repository.ts';

const MAX_TITLE_LENGTH = 256;
const MAX_BODY_LENGTH = 65_536;

/** A side has no repository once its fork is deleted. */
const sideSchema = z.object({
  ref: z.string(),
  sha: z.string(),
  repo: z.object({ id: z.number() }).nullish(),
});

const pullSchema: z.ZodType<PullRequest> = z
  .object({
    number: z.number(),
    html_url: z.string(),
    state: z.string(),
    body: z.string().nullish(),
    user: z.object({ login: z.string() }).nullish(),
    labels: z.array(z.object({ name: z.string() })).default([]),
    head: sideSchema,
    base: sideSchema,
  })
  .transform(({ number, html_url, state, body, user, labels, head, base }) => ({
    number,
    url: html_url,
    isOpen: state === 'open',
    isFromFork: !head.repo || head.repo.id !== base.repo?.id,
    branch: head.ref,
    head: head.sha,
    author: user?.login,
    description: body ?? '',
    labels: labels.map(({ name }) => name),
  }));

type Calls = Pick<CodeHost, 'readRequest' | 'findRequest' | 'openRequest' | 'addLabels'>;

export function pullRequestCalls(api: Api, { owner }: Repository, context: ActionContext): Calls {
  const openRequest: Calls['openRequest'] = async (asked, beforeSend) => {
    const json = {
      head: asked.branch,
      base: asked.baseBranch,
      title: cutWithEllipsis(asked.title, MAX_TITLE_LENGTH),
      body: commentText(asked.body, context, MAX_BODY_LENGTH),
      draft: asked.draft,
    };
    const response = await api.call('/pulls', { method: 'POST', json, tolerate: [422], beforeSend });
    if (response.ok) return { request: parseResponse("GitHub's new pull request", response, pullSchema) };
    if (response.text.includes('A pull request already exists')) return {};
    if (!asked.draft || !/draft pull requests are not supported/i.test(response.text))
      throw errorOf('GitHub (POST /pulls)', response, true);
    const { request } = await openRequest({ ...asked, draft: false }, beforeSend);
    return { request, warning: "It is not a draft: the repository's plan has no draft pull requests." };
  };

  return {
    openRequest,
    readRequest: (number) => api.read(`/pulls/${number}`, pullSchema),

    async findRequest(branch) {
      const query = new URLSearchParams({ head: `${owner}:${branch}`, state: 'all', direction: 'asc' });
      const listed = await api.read(`/pulls?${query}`, z.array(pullSchema));
      // GitHub ignores a filter that it cannot read, and then lists them all.
      return listed.find((pull) => pull.branch === branch && !pull.isFromFork);
    },

    async addLabels({ number }, labels) {
      const attrs = { ...context.destination.attrs, number };
      for (const key of addedLabelKeys({ labels }, { attrs })) await context.expectEcho?.(key);
      try {
        const beforeSend = () => context.checkpoint(PUSH_PROGRESS.pushed);
        await api.call(`/issues/${number}/labels`, { method: 'POST', json: { labels }, beforeSend });
        return undefined;
      } catch (error) {
        if (!(error instanceof PermanentError)) throw error;
        return `Its labels were refused: ${messageOf(error)}`;
      }
    },
  };
}
