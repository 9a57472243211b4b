import { followLine } from '../git/diff.ts';
import type { Comment, Pull } from './repository.ts';

export type Side = 'LEFT' | 'RIGHT';

export interface Review extends Comment {
  state: 'PENDING' | 'COMMENTED' | 'APPROVED' | 'CHANGES_REQUESTED' | 'DISMISSED';
  commitId: string;
}

export interface Anchor {
  path: string;
  line: number;
  side: Side;
  startLine?: number;
  startSide?: Side;
}

export interface ReviewComment extends Comment, Anchor {
  reviewId: number;
  commitId: string;
  /** The id of its thread's first comment. */
  inReplyTo?: number;
  /** Set on a thread's first comment. */
  resolved?: boolean;
}

// Real ids have outgrown 32 bits, which is why GraphQL has `fullDatabaseId`.
let lastId = 3_000_000_000;

export function addReview(pull: Pull, fields: Omit<Review, 'id'>): Review {
  const review = { id: ++lastId, ...fields };
  pull.reviews.push(review);
  return review;
}

export function addReviewComment(
  pull: Pull,
  { id: reviewId, author, association, commitId }: Review,
  fields: Anchor & Pick<ReviewComment, 'body' | 'inReplyTo'>,
): ReviewComment {
  const comment = { id: ++lastId, reviewId, author, association, commitId, ...fields };
  pull.reviewComments.push(comment);
  return comment;
}

/** GitHub gives each reply a review of its own, with no body. */
export function addReply(pull: Pull, first: ReviewComment, said: Omit<Comment, 'id'>): ReviewComment {
  const { path, line, side, startLine, startSide, commitId } = first;
  const review = addReview(pull, { ...said, body: '', state: 'COMMENTED', commitId });
  return addReviewComment(pull, review, {
    path,
    line,
    side,
    startLine,
    startSide,
    body: said.body,
    inReplyTo: first.id,
  });
}

/** A pending review and its comments are shown only to their author. */
export function reviewsSeenBy(pull: Pull, login: string | undefined): Review[] {
  return pull.reviews.filter(({ state, author }) => state !== 'PENDING' || author === login);
}

export function commentsSeenBy(pull: Pull, login: string | undefined): ReviewComment[] {
  const seen = new Set(reviewsSeenBy(pull, login).map(({ id }) => id));
  return pull.reviewComments.filter(({ reviewId }) => seen.has(reviewId));
}

/** Where the comment's line is at the head. Null once a push has changed that line, which outdates the comment. */
export function currentLineOf(
  { repository, headSha }: Pull,
  { commitId, path, line, side }: ReviewComment,
): number | null {
  if (commitId === headSha || side === 'LEFT') return line;
  if (!repository.git) return null;
  const file = repository.git.diff(commitId, headSha).files.find(({ oldPath }) => oldPath === path);
  return followLine(file?.hunks ?? '', line) ?? null;
}
