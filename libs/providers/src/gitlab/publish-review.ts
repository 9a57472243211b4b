import type { ActionContext, JsonObject, Receipt } from '@rouse/core';
import { z } from 'zod';
import { asPosted, type Draft, type InlineFinding, movedToBody } from '../shared/reviews/draft.ts';
import { commentOn } from '../shared/reviews/finding-text.ts';
import { findingsIn, ownPosts } from '../shared/reviews/own-posts.ts';
import type { PostFormat, ReviewWriter } from '../shared/reviews/review-platform.ts';
import { summaryText, warningOn } from '../shared/reviews/summary-text.ts';
import { resultOf } from './api.ts';
import { escapeQuickActions } from './escape-quick-actions.ts';
import { noteableOf } from './paths.ts';
import { type MergeRequestReading, noteUrl } from './review-posts.ts';
import { type DiffRefs, fetchDiffRefs } from './review-reader.ts';
import { giveVerdict } from './review-verdict.ts';

/** GitLab would apply a longer suggestion to only this many lines above its own. */
const MAX_LINES_ABOVE = 100;

export const REVIEW_FORMAT: PostFormat = {
  maxLength: 1_000_000,
  // GitLab's versions disagree on the types in a position's `line_range`.
  hasRanges: false,
  escapeText: escapeQuickActions,
  // GitLab drops carriage returns, which could join backticks into a fence. `//` and `/*` start no quick action.
  escapeCode: (code) => code.replaceAll('\r', '').replace(/^\/(?=[a-z])/gim, ' /'),
  suggestionLanguage: (above) => (above <= MAX_LINES_ABOVE ? `suggestion:-${above}+0` : undefined),
};

interface Sending extends MergeRequestReading {
  writer: ReviewWriter;
  context: ActionContext;
}

/**
 * Posts the threads, gives the verdict, and posts the summary last, since it tells what became of both.
 * Draft notes would make one request of it, but publishing them also publishes those of the token's user.
 */
export async function publishReview(sending: Sending, asked: Draft): Promise<Receipt> {
  const { api, attrs, signal, context, readsInternal } = sending;
  const [posted] = asked.posted.summaries;
  if (posted) return { url: posted.url, warning: warningOn(asPosted(asked, posted.body), REVIEW_FORMAT) };

  const draft = await giveVerdict(sending, context, movedToBody(asked, await startThreads(sending, asked)));
  const { path, page } = noteableOf(attrs);
  if (!draft.hasNews) {
    const url = draft.verdict === 'comment' ? undefined : api.webUrl + page;
    return { url, warning: draft.notices.join(' ') };
  }
  const json = { body: summaryText(draft, REVIEW_FORMAT).text, ...(readsInternal && { internal: true }) };
  const call = {
    method: 'POST',
    path: `${path}/notes`,
    json,
    signal,
    beforeSend: () => context.checkpoint(0),
  };
  const { id } = await api.call(call, z.object({ id: z.number() }));
  return { url: noteUrl(sending, id), warning: warningOn(draft, REVIEW_FORMAT) };
}

/** Returns the findings that got no thread. */
async function startThreads(sending: Sending, draft: Draft): Promise<InlineFinding[]> {
  // An answer to an internal note must be internal, which a thread on a line cannot be.
  const hasThreads = draft.inline.length > 0 && !sending.readsInternal;
  const refs = hasThreads ? await fetchDiffRefs(sending, draft.commit) : undefined;
  if (!refs) return draft.inline;
  const refused: InlineFinding[] = [];
  for (const finding of draft.inline) {
    if (!(await startThread(sending, draft, finding, refs))) refused.push(finding);
  }
  return refused;
}

async function startThread(
  sending: Sending,
  draft: Draft,
  finding: InlineFinding,
  refs: DiffRefs,
): Promise<boolean> {
  const { api, attrs, signal, writer, context } = sending;
  const call = {
    method: 'POST',
    path: `${noteableOf(attrs).path}/discussions`,
    json: {
      body: commentOn(finding, draft.markers, REVIEW_FORMAT).text,
      position: positionOf(finding, refs),
    },
    signal,
    beforeSend: () => context.checkpoint(0),
  };
  const response = await api.send(call);
  if (response.status === 400) return false;
  // GitLab answers 500 to some positions every time, and may have made the thread all the same.
  if (response.status === 500 && context.inDoubt) {
    const own = await ownPosts(await writer.posts(), context, writer.isOwnAuthor);
    return findingsIn(own).some(({ tag }) => tag.id === finding.tag.id);
  }
  resultOf(call, response, z.unknown());
  return true;
}

function positionOf({ anchor: { file, last } }: InlineFinding, refs: DiffRefs): JsonObject {
  return {
    ...refs,
    position_type: 'text',
    old_path: file.oldPath,
    new_path: file.path,
    ...(last.oldLine !== undefined && { old_line: last.oldLine }),
    ...(last.newLine !== undefined && { new_line: last.newLine }),
  };
}
