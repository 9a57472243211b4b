import type { Destination, LookupContext } from '@rouse/core';
import { z } from 'zod';
import type { Issue, IssueTracker } from '../shared/issue-tracker.ts';
import type { Access } from './access.ts';
import { commentThread } from './comment-thread.ts';
import { requireRepository } from './repository.ts';

const issueSchema = z.object({
  number: z.number(),
  title: z.string(),
  body: z.string().nullish(),
  state: z.string(),
  html_url: z.string(),
  user: z.object({ login: z.string() }).nullish(),
  pull_request: z.unknown().optional(),
});

export function issueTracker(access: Access, context: LookupContext): IssueTracker {
  const { destination, signal } = context;
  const repository = requireRepository(destination.attrs);
  const api = access.writing(repository, signal);

  function destinationOf({ number }: Issue): Destination {
    const attrs = { repo_owner: repository.owner, repo_name: repository.name, number };
    return { ...destination, type: 'issues', attrs };
  }

  return {
    maxTitleLength: 256,
    maxLength: 65_536,
    destinationOf,
    async *list(state) {
      const creator = await access.login(signal);
      for await (const listed of api.items('/issues', issueSchema, { state, ...(creator && { creator }) })) {
        // An installation's token that was made elsewhere cannot be asked whose it is.
        const isOwn = creator !== undefined || listed.user?.login.endsWith('[bot]');
        if (isOwn && !listed.pull_request) yield issueOf(listed);
      }
    },
    create: async (title, body, beforeSend) =>
      issueOf(await api.read('/issues', issueSchema, { method: 'POST', json: { title, body }, beforeSend })),
    async close({ number }) {
      await api.call(`/issues/${number}`, {
        method: 'PATCH',
        json: { state: 'closed', state_reason: 'not_planned' },
      });
    },
    commentsOn: (issue) => commentThread(access, { ...context, destination: destinationOf(issue) }).list(),
  };
}

function issueOf({ number, title, body, state, html_url }: z.infer<typeof issueSchema>): Issue {
  return { number, title, body: body ?? '', isOpen: state === 'open', url: html_url };
}
