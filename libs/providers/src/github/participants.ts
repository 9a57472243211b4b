import type { Destination } from '@rouse/core';
import { z } from 'zod';
import { parseResponse } from '../shared/read-response.ts';
import type { Access } from './access.ts';
import type { Api } from './api.ts';
import { issueNumberOf, repositoryIn } from './repository.ts';

/** Of 100 comments or reviews each. */
const MAX_PAGES = 10;

/** A deleted account is null. */
const user = z.object({ login: z.string(), type: z.string().optional() }).nullish();
const users = z.array(user).nullish();
type User = z.infer<typeof user>;

const issueSchema = z.object({ user, assignees: users, pull_request: z.object({}).nullish() });
const pullSchema = z.object({ requested_reviewers: users });
const postsSchema = z.array(z.object({ user }));

/** The author, assignees, reviewers and commenters of a pull request or issue, but no Apps. */
export async function participantsOf(
  access: Access,
  destination: Destination,
  signal: AbortSignal,
): Promise<string[]> {
  const repository = repositoryIn(destination.attrs);
  const number = issueNumberOf(destination);
  if (!repository || number === undefined) return [];
  const api = access.writing(repository, signal);

  const issue = await api.read(`/issues/${number}`, issueSchema);
  const lookups = [authorsIn(api, `/issues/${number}/comments`)];
  if (issue.pull_request) {
    lookups.push(
      api.read(`/pulls/${number}`, pullSchema).then((pull) => pull.requested_reviewers ?? []),
      authorsIn(api, `/pulls/${number}/reviews`),
      authorsIn(api, `/pulls/${number}/comments`),
    );
  }
  // The token may be allowed to read some of these and not others.
  const listed = await Promise.all(lookups.map((lookup) => lookup.catch(() => [])));
  const everybody = [issue.user, ...(issue.assignees ?? []), ...listed.flat()];
  return [...new Set(everybody.flatMap((found) => (found && found.type !== 'Bot' ? found.login : [])))];
}

async function authorsIn(api: Api, path: string): Promise<User[]> {
  const pages: User[][] = [];
  for await (const page of api.pages(path)) {
    pages.push(parseResponse(`GitHub's ${path}`, page, postsSchema).map((post) => post.user));
    if (pages.length === MAX_PAGES) break;
  }
  return pages.flat();
}
