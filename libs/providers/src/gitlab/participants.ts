import type { Destination } from '@rouse/core';
import { z } from 'zod';
import { type GitLabApi, resultOf } from './api.ts';
import { noteableOf } from './paths.ts';

/** Of 100 notes each. */
const MAX_PAGES = 10;

const user = z.object({ username: z.string() });
const users = z.array(user).nullish();
type User = z.infer<typeof user>;

const itemSchema = z.object({ author: user.nullish(), assignees: users, reviewers: users });
const notesSchema = z.array(
  z.object({ author: user, system: z.boolean().nullish(), internal: z.boolean().nullish() }),
);

/**
 * The author, assignees, reviewers and commenters of a merge request or issue.
 * GitLab's own list of participants is not used: anybody can add to it by mentioning somebody.
 */
export async function participantsOf(
  api: GitLabApi,
  { attrs }: Destination,
  signal: AbortSignal,
): Promise<string[]> {
  if (attrs.item !== 'merge_request' && attrs.item !== 'issue') return [];
  const { path } = noteableOf(attrs);
  const { author, assignees, reviewers } = await api.call({ path, signal }, itemSchema);
  // Notes need a token even where the item is public.
  const commenters = await commentersOn(api, path, signal).catch(() => []);
  const everybody = [author ?? [], assignees ?? [], reviewers ?? [], commenters].flat();
  return [...new Set(everybody.map(({ username }) => username))];
}

async function commentersOn(api: GitLabApi, path: string, signal: AbortSignal): Promise<User[]> {
  const commenters: User[] = [];
  for (let page = 1; page <= MAX_PAGES; page++) {
    const call = { path: `${path}/notes?per_page=100&page=${page}`, signal };
    const response = await api.send(call);
    // A system note's author may only have linked here from elsewhere. An internal note's is not public.
    const notes = resultOf(call, response, notesSchema).filter(
      ({ system, internal }) => !system && !internal,
    );
    commenters.push(...notes.map(({ author }) => author));
    if (!response.headers.get('x-next-page')) break;
  }
  return commenters;
}
