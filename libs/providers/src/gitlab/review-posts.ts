import type { Attrs } from '@rouse/core';
import { z } from 'zod';
import type { Posts, Reply, ThreadState } from '../shared/reviews/review-platform.ts';
import { type GitLabApi, user } from './api.ts';
import { listAll } from './list-all.ts';
import { noteableOf } from './paths.ts';

const noteSchema = z.object({
  id: z.number(),
  body: z.string(),
  author: user,
  system: z.boolean().default(false),
  internal: z.boolean().nullish(),
  resolved: z.boolean().nullish(),
  position: z.object({ old_line: z.number().nullish(), new_line: z.number().nullish() }).nullish(),
});
const discussionSchema = z.object({ id: z.string(), notes: z.array(noteSchema) });

export interface MergeRequestReading {
  api: GitLabApi;
  attrs: Attrs;
  signal: AbortSignal;
  /** Internal notes are left out otherwise, since what a worker reads may end up in a public one. */
  readsInternal?: boolean;
}

export function noteUrl({ api, attrs }: MergeRequestReading, id: number): string {
  return `${api.webUrl}${noteableOf(attrs).page}#note_${id}`;
}

export async function listPosts(reading: MergeRequestReading): Promise<Posts> {
  const posts: Posts = { summaries: [], threads: [] };
  for (const { notes } of await listDiscussions(reading)) {
    const [first, ...replies] = notes.filter(
      (note) => !note.system && (!note.internal || reading.readsInternal),
    );
    if (!first) continue;
    const { id, body, author, position } = first;
    const post = { id, body, author: author.username, url: noteUrl(reading, id) };
    const line = position?.new_line ?? position?.old_line ?? undefined;
    if (position) posts.threads.push({ ...post, line, replies: replies.map(replyOf) });
    else posts.summaries.push(post);
  }
  return posts;
}

export async function listThreadStates(reading: MergeRequestReading): Promise<Map<number, ThreadState>> {
  const states = new Map<number, ThreadState>();
  for (const { id, notes } of await listDiscussions(reading)) {
    if (notes[0]) states.set(notes[0].id, { threadId: id, isResolved: notes[0].resolved === true });
  }
  return states;
}

function listDiscussions(reading: MergeRequestReading): Promise<z.infer<typeof discussionSchema>[]> {
  return listAll(reading, `${noteableOf(reading.attrs).path}/discussions`, discussionSchema);
}

function replyOf({ author, body }: z.infer<typeof noteSchema>): Reply {
  return { author: author.username, body, authorAttrs: { sender_id: author.id } };
}
