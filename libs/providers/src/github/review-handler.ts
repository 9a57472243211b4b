import type { ReviewAction } from '@rouse/actions';
import type { Handler, LookupContext } from '@rouse/core';
import { markerLine } from '../shared/markers.ts';
import { createReviewHandler } from '../shared/reviews/review-handler.ts';
import type { ReviewWriter } from '../shared/reviews/review-platform.ts';
import type { Access } from './access.ts';
import { deletedCommentKey, resolvedThreadKey } from './echo-keys.ts';
import { fetchHead } from './item-attrs.ts';
import { requireRepository } from './repository.ts';
import { createReviewReader, requirePullNumber } from './review-reader.ts';
import { REVIEW_FORMAT } from './review-request.ts';
import { resolveThread } from './review-threads.ts';
import { submitReview } from './submit-review.ts';

export function reviewHandler(access: Access): Handler<ReviewAction> {
  return createReviewHandler((context) => reviewWriter(access, context));
}

function reviewWriter(access: Access, context: LookupContext): ReviewWriter {
  const { destination, signal, expectEcho } = context;
  const { attrs } = destination;
  const repository = requireRepository(attrs);
  const number = requirePullNumber(attrs);
  const api = access.writing(repository, signal);
  let login: Promise<string | undefined> | undefined;

  const writer: ReviewWriter = {
    ...createReviewReader(access, attrs, { level: 'write', signal }),
    format: REVIEW_FORMAT,
    head: async () => (await fetchHead(api, number)).head_sha,
    async isOwnAuthor(author) {
      login ??= access.login(signal);
      const own = await login;
      // A token with no user is an App's. A stranger cannot post as an App that the repository has not installed.
      return own === undefined ? author.endsWith('[bot]') : author === own;
    },
    publish: (draft, sending) => submitReview({ api, number, writer, context: sending }, draft),
    async resolve(threadId, beforeSend) {
      await expectEcho?.(resolvedThreadKey(attrs, threadId));
      await resolveThread(access.graphql(repository, 'write', signal), threadId, beforeSend);
    },
    async removeThread({ id }) {
      await expectEcho?.(deletedCommentKey(attrs, String(id)));
      await api.call(`/pulls/comments/${id}`, { method: 'DELETE', tolerate: [404] });
    },
    async removeSummary({ id }) {
      const body = `*This review was sent twice. See the first.*\n\n${markerLine(context)}`;
      await api.call(`/pulls/${number}/reviews/${id}`, { method: 'PUT', json: { body } });
      return 'It was sent twice. GitHub cannot delete a submitted review, so the second was emptied.';
    },
  };
  return writer;
}
