import { z } from 'zod';
import type { Post, Posts, Summary, Thread } from '../shared/reviews/review-platform.ts';
import type { Api } from './api.ts';

const VERDICTS = new Map<string, Summary['verdict']>([
  ['COMMENTED', 'comment'],
  ['CHANGES_REQUESTED', 'request_changes'],
  ['APPROVED', 'approve'],
  ['DISMISSED', 'dismissed'],
]);

const postSchema = z.object({
  id: z.number(),
  body: z.string().nullish(),
  html_url: z.string(),
  user: z.object({ login: z.string() }).nullish(),
});

export const reviewSchema: z.ZodType<Summary> = postSchema
  .extend({ state: z.string(), commit_id: z.string().nullish() })
  .transform((review) => ({
    ...postOf(review),
    verdict: VERDICTS.get(review.state),
    commit: review.commit_id ?? undefined,
  }));

const commentSchema = postSchema.extend({
  in_reply_to_id: z.number().nullish(),
  line: z.number().nullish(),
  author_association: z.string().default('NONE'),
});

function postOf({ id, body, html_url, user }: z.infer<typeof postSchema>): Post {
  return { id, body: body ?? '', url: html_url, author: user?.login ?? '' };
}

export async function listPosts(api: Api, number: number): Promise<Posts> {
  const summaries: Summary[] = [];
  // One with no verdict is a draft, which only its author sees.
  for await (const review of api.items(`/pulls/${number}/reviews`, reviewSchema))
    if (review.verdict) summaries.push(review);

  const threads = new Map<number, Thread>();
  for await (const comment of api.items(`/pulls/${number}/comments`, commentSchema)) {
    const post = postOf(comment);
    const authorAttrs = { author: post.author, author_association: comment.author_association };
    if (comment.in_reply_to_id) threads.get(comment.in_reply_to_id)?.replies.push({ ...post, authorAttrs });
    else threads.set(comment.id, { ...post, line: comment.line ?? undefined, replies: [] });
  }
  return { summaries, threads: [...threads.values()] };
}
