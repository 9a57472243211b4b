import type { ReviewAction } from '@rouse/actions';
import {
  type ActionContext,
  type Handler,
  type LookupContext,
  messageOf,
  PermanentError,
  type Receipt,
} from '@rouse/core';
import { hasMarker } from '../markers.ts';
import { draftReview } from './draft-review.ts';
import { findingsIn, ownPosts, postsWhere } from './own-posts.ts';
import { resolveFindings } from './resolve-findings.ts';
import type { Posts, ReviewWriter } from './review-platform.ts';

export function createReviewHandler(
  writerFor: (context: LookupContext) => ReviewWriter,
): Handler<ReviewAction> {
  return {
    perform: async (action, context) => postReview(writerFor(context), action, context),
    removeDuplicates: async (_action, context) => (await removeCopies(writerFor(context), context)).removed,
  };
}

/** Each attempt goes by what is on the platform, so it does only what no earlier one has done. */
async function postReview(
  writer: ReviewWriter,
  action: ReviewAction,
  context: ActionContext,
): Promise<Receipt> {
  const own = await listOwn(writer, context);
  const draft = await draftReview(writer, action, own, context);
  const { url, warning } = await writer.publish(draft, context);
  // An earlier attempt's request may have arrived between the look-up and this one's.
  const copies = context.inDoubt && url ? await removeCopies(writer, context) : undefined;
  const warnings = [
    url ? warning : ['Nothing was posted, since it says nothing new.', warning],
    draft.repeats > 0 ? `Findings left out as repeats of earlier ones: ${draft.repeats}.` : undefined,
    copies?.warnings,
    await resolveFindings(writer, action.resolved, findingsIn(own), context),
  ];
  return {
    url: copies?.firstUrl ?? url ?? own.summaries.at(-1)?.url,
    warning: warnings.flat().filter(Boolean).join(' ') || undefined,
  };
}

async function listOwn(writer: ReviewWriter, context: LookupContext): Promise<Posts> {
  return ownPosts(await writer.posts(), context, writer.isOwnAuthor);
}

/** Of each post that two senders both made, keeps the first. */
async function removeCopies(
  writer: ReviewWriter,
  context: LookupContext,
): Promise<{ removed: number; warnings: string[]; firstUrl?: string }> {
  const posts = postsWhere(await listOwn(writer, context), (body) => hasMarker(body, context.marker));
  const firstThreads = new Set(findingsIn(posts).map(({ thread }) => thread));
  const threads = posts.threads.filter((thread) => !firstThreads.has(thread));
  const [first, ...summaries] = posts.summaries;
  const warnings = new Set<string | undefined>();
  let removed = 0;
  try {
    for (const thread of threads) {
      if (thread.replies.length > 0) {
        warnings.add('A finding appears twice, since someone has replied to the second copy.');
        continue;
      }
      await writer.removeThread(thread);
      removed++;
    }
    for (const summary of summaries) {
      warnings.add(await writer.removeSummary(summary));
      removed++;
    }
  } catch (error) {
    // The review is posted, so a refused clean-up must not block its action.
    if (!(error instanceof PermanentError)) throw error;
    warnings.add(`It may appear twice, since removing duplicates was refused: ${messageOf(error)}`);
  }
  return { removed, warnings: [...warnings].filter((text) => text !== undefined), firstUrl: first?.url };
}
