import type { Destination } from '@rouse/core';
import { z } from 'zod';
import type { GitLabApi } from './api.ts';
import { listEach } from './list-all.ts';
import { noteableOf } from './paths.ts';

const MAX_NOTES = 1000;

const user = z.object({ username: z.string() });
const users = z.array(user).nullish();
type User = z.infer<typeof user>;

const itemSchema = z.object({ author: user.nullish(), assignees: users, reviewers: users });
const noteSchema = z.object({ author: user, system: z.boolean().nullish(), internal: z.boolean().nullish() });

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
  let count = 0;
  for await (const { author, system, internal } of listEach({ api, signal }, `${path}/notes`, noteSchema)) {
    // A system note's author may only have linked here from elsewhere. An internal note's is not public.
    if (!system && !internal) commenters.push(author);
    if (++count === MAX_NOTES) break;
  }
  return commenters;
}
