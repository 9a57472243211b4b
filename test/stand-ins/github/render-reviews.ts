import { renderComment, webUrlOf } from './render.ts';
import type { Pull } from './repository.ts';
import { currentLineOf, type Review, type ReviewComment } from './reviews.ts';

export function renderReview(pull: Pull, review: Review) {
  return {
    ...renderComment(review, pull.repository),
    node_id: `PRR_${review.id}`,
    state: review.state,
    commit_id: review.commitId,
    html_url: `${webUrlOf(pull)}#pullrequestreview-${review.id}`,
  };
}

/** The listing of one review's comments has this older shape, which has no lines. */
export function renderBareReviewComment(pull: Pull, comment: ReviewComment) {
  return {
    ...renderComment(comment, pull.repository),
    node_id: `PRRC_${comment.id}`,
    pull_request_review_id: comment.reviewId,
    in_reply_to_id: comment.inReplyTo,
    path: comment.path,
    original_commit_id: comment.commitId,
    html_url: `${webUrlOf(pull)}#discussion_r${comment.id}`,
  };
}

export function renderReviewComment(pull: Pull, comment: ReviewComment) {
  const line = currentLineOf(pull, comment);
  const { startLine } = comment;
  return {
    ...renderBareReviewComment(pull, comment),
    commit_id: line === null ? comment.commitId : pull.headSha,
    subject_type: 'line',
    line,
    side: comment.side,
    start_line: line === null || startLine === undefined ? null : startLine + line - comment.line,
    start_side: comment.startSide ?? null,
    original_line: comment.line,
    original_start_line: startLine ?? null,
  };
}
