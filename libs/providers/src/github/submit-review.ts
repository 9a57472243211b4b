import { type ActionContext, messageOf, PermanentError, type Receipt } from '@rouse/core';
import { hasMarker } from '../shared/markers.ts';
import { parseResponse } from '../shared/read-response.ts';
import { asComment, asPosted, type Draft, movedToBody } from '../shared/reviews/draft.ts';
import { ownPosts, postsWhere } from '../shared/reviews/own-posts.ts';
import type { ReviewWriter, Summary } from '../shared/reviews/review-platform.ts';
import { summaryText, warningOn } from '../shared/reviews/summary-text.ts';
import type { ApiResponse } from '../shared/send-request.ts';
import type { Api } from './api.ts';
import { dismissedReviewKey } from './echo-keys.ts';
import { errorOf } from './error-of.ts';
import { reviewSchema } from './review-posts.ts';
import { REVIEW_FORMAT, requestFor } from './review-request.ts';

interface Sending {
  api: Api;
  number: number;
  writer: ReviewWriter;
  context: ActionContext;
}

/** One request posts a whole review. While GitHub refuses it, a plainer one is sent. */
export async function submitReview(sending: Sending, draft: Draft, namesCommit = true): Promise<Receipt> {
  const { api, number, writer, context } = sending;
  const [posted] = draft.posted.summaries;
  if (posted) return completeReview(sending, asPosted(draft, posted.body), posted);
  if (!draft.hasNews && !(await changesVerdict(sending, draft))) return { warning: draft.notices.join(' ') };

  const response = await api.call(`/pulls/${number}/reviews`, {
    method: 'POST',
    json: { ...requestFor(draft), ...(namesCommit && { commit_id: draft.commit }) },
    tolerate: [422],
    beforeSend: () => context.checkpoint(0),
  });
  if (response.ok)
    return receiptFor(sending, draft, parseResponse("GitHub's new review", response, reviewSchema));

  // GitHub has been seen to refuse a review's comments, and to keep its body.
  const own = await ownPosts(await writer.posts(), context, writer.isOwnAuthor);
  const [kept] = postsWhere(own, (body) => hasMarker(body, context.marker)).summaries;
  if (kept) {
    const hasComments = own.threads.some(({ body }) => hasMarker(body, context.marker));
    return hasComments ? receiptFor(sending, draft, kept) : completeReview(sending, draft, kept);
  }
  // A commit that a force-push has replaced cannot be reviewed, and nor can its lines.
  if (namesCommit && /not part of the pull request/i.test(response.text)) {
    const plain = asComment(movedToBody(draft, draft.inline), 'the commit is no longer in the pull request');
    return submitReview(sending, plain, false);
  }
  return submitReview(sending, plainer(draft, response), namesCommit);
}

/** GitHub's answer does not say which comment is at fault. Throws if nothing is left to take out. */
function plainer(draft: Draft, refusal: ApiResponse): Draft {
  const hasVerdict = draft.verdict !== 'comment';
  if (hasVerdict && /your own pull request/i.test(refusal.text))
    return asComment(draft, 'GitHub takes none from the author of the pull request');
  const isAboutVerdict = hasVerdict && /approve|request changes/i.test(refusal.text);
  if (draft.inline.length > 0 && !isAboutVerdict) {
    const notices = [...draft.notices, 'GitHub refused the comments on lines.'];
    return { ...movedToBody(draft, draft.inline), notices };
  }
  if (hasVerdict) return asComment(draft, 'GitHub does not take it from this token');
  throw errorOf('GitHub (POST a review)', refusal, true);
}

/** A user has one verdict at a time, whichever worker gave it. An approval is given anew for each commit. */
async function changesVerdict({ writer }: Sending, { verdict, commit }: Draft): Promise<boolean> {
  if (verdict === 'comment') return false;
  const { summaries } = await writer.posts();
  for (const summary of summaries.toReversed()) {
    if (summary.verdict === 'comment' || !(await writer.isOwnAuthor(summary.author))) continue;
    return summary.verdict !== verdict || (verdict === 'approve' && summary.commit !== commit);
  }
  return true;
}

/** Adds to a posted review's body the findings that are on none of its lines. */
async function completeReview(sending: Sending, draft: Draft, posted: Summary): Promise<Receipt> {
  if (draft.inline.length === 0) return receiptFor(sending, draft, posted);
  const complete = movedToBody(draft, draft.inline);
  await sending.api.call(`/pulls/${sending.number}/reviews/${posted.id}`, {
    method: 'PUT',
    json: { body: summaryText(complete, REVIEW_FORMAT).text },
    beforeSend: () => sending.context.checkpoint(0),
  });
  return receiptFor(sending, complete, posted);
}

async function receiptFor(sending: Sending, draft: Draft, posted: Summary): Promise<Receipt> {
  const isStale = posted.verdict === 'approve' && (await sending.writer.head()) !== draft.commit;
  const warnings = [warningOn(draft, REVIEW_FORMAT), isStale ? await dismiss(sending, posted) : ''];
  return { url: posted.url, warning: warnings.join(' ').trim() };
}

/** GitHub takes an approval of an older commit, and counts it for the pull request as it now is. */
async function dismiss({ api, number, context }: Sending, { id }: Summary): Promise<string> {
  const message = 'The branch moved while this approval was being sent.';
  await context.expectEcho?.(dismissedReviewKey(context.destination.attrs, String(id)));
  try {
    await api.call(`/pulls/${number}/reviews/${id}/dismissals`, {
      method: 'PUT',
      json: { message },
      beforeSend: () => context.checkpoint(0),
    });
    return `${message} It was dismissed.`;
  } catch (error) {
    if (!(error instanceof PermanentError)) throw error;
    return `${message} It could not be dismissed: ${messageOf(error)}`;
  }
}
