import { z } from 'zod';
import { type FileDiff, linesOf } from '../git/diff.ts';
import { changeBetween, findCommit } from './commits.ts';
import type { Call } from './endpoint.ts';
import { renderFile } from './render.ts';
import type { Pull } from './repository.ts';
import { found, parseBody, unprocessable } from './responses.ts';
import { type Anchor, addReview, addReviewComment, type Review, type Side } from './reviews.ts';

const STATES = { APPROVE: 'APPROVED', REQUEST_CHANGES: 'CHANGES_REQUESTED', COMMENT: 'COMMENTED' } as const;
const MAX_BODY = 65_536;

const side = z.enum(['LEFT', 'RIGHT']);
const lineComment = z
  .strictObject({
    path: z.string(),
    body: z.string(),
    line: z.int(),
    side: side.default('RIGHT'),
    start_line: z.int().optional(),
    start_side: side.optional(),
  })
  .transform(({ start_line, start_side, ...rest }) => ({
    ...rest,
    startLine: start_line,
    startSide: start_line === undefined ? undefined : (start_side ?? 'RIGHT'),
  }));
const newReview = z.object({
  commit_id: z.string().optional(),
  body: z.string().default(''),
  event: z.enum(['APPROVE', 'REQUEST_CHANGES', 'COMMENT']).optional(),
  comments: z.array(lineComment).default([]),
});
type NewReview = z.infer<typeof newReview>;

export function submitReview({ request, grant }: Call, pull: Pull): Review {
  const given = parseBody(request, newReview);
  const { body, event, comments, commit_id: commitId = pull.headSha } = given;
  const author = found(grant).login;
  const problem = problemWithAuthor(pull, author, given) ?? problemWithText(given);
  if (problem) throw unprocessable(problem);
  if (!isPartOf(pull, commitId)) throw unprocessable('The commitOID is not part of the pull request');

  const fields = { author, body, commitId, state: event ? STATES[event] : 'PENDING' } as const;
  const { files } = changeBetween(pull.repository, pull.baseSha, commitId);
  const badAnchor = comments.map((comment) => problemWithAnchor(files, comment)).find(Boolean);
  if (badAnchor) {
    if (pull.repository.keepsRefusedReviews) addReview(pull, fields);
    throw unprocessable(badAnchor);
  }
  const review = addReview(pull, fields);
  for (const comment of comments) addReviewComment(pull, review, comment);
  return review;
}

function problemWithAuthor(pull: Pull, author: string, { event }: NewReview): string | undefined {
  if (pull.reviews.some((review) => review.author === author && review.state === 'PENDING'))
    return 'User can only have one pending review per pull request';
  if (pull.author !== author) return undefined;
  if (event === 'APPROVE') return 'Review Can not approve your own pull request';
  return event === 'REQUEST_CHANGES' ? 'Review Can not request changes on your own pull request' : undefined;
}

function problemWithText({ body, event, comments }: NewReview): string | undefined {
  const lineBodies = comments.map((comment) => comment.body);
  const required = event === 'COMMENT' || event === 'REQUEST_CHANGES' ? [body, ...lineBodies] : lineBodies;
  if (required.some((text) => text.trim() === '')) return "Body can't be blank";
  const isTooLong = [body, ...lineBodies].some((text) => [...text].length > MAX_BODY);
  return isTooLong ? `Body is too long (maximum is ${MAX_BODY} characters)` : undefined;
}

function isPartOf({ repository, baseSha, headSha }: Pull, sha: string): boolean {
  if (!repository.git) return findCommit(repository, sha)?.base === baseSha;
  return repository.git.log(`${baseSha}..${headSha}`).some((commit) => commit.sha === sha);
}

/** As on GitHub, the message does not say which comment is at fault. */
function problemWithAnchor(files: FileDiff[], anchor: Anchor): string | undefined {
  const file = files.find(({ newPath }) => newPath === anchor.path);
  if (!file) return 'Path could not be resolved';
  const { patch, changes } = renderFile(file);
  if (patch === undefined && changes > 0) return `Diff entry ${anchor.path} diff is too large`;
  const lines = linesOf(file.hunks);
  const lineAt = (number: number, on?: Side) =>
    lines.find((line) => (on === 'LEFT' ? line.oldLine : line.newLine) === number);

  const last = lineAt(anchor.line, anchor.side);
  if (!last) return 'Line could not be resolved';
  if (anchor.startLine === undefined) return undefined;
  const first = lineAt(anchor.startLine, anchor.startSide);
  if (!first) return 'Start position could not be resolved';
  if (first.hunk !== last.hunk)
    return 'Pull request review thread start line must be part of the same hunk as the line.';
  const isInOrder = lines.indexOf(first) < lines.indexOf(last);
  return isInOrder ? undefined : 'Pull request review thread start line must precede the end line.';
}
