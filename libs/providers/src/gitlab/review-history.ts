import type { ReviewHistory } from '@rouse/core';
import { reviewHistoryOf } from '../shared/reviews/review-history.ts';
import type { GitLabApi } from './api.ts';
import { createReviewReader } from './review-reader.ts';

export function createReviewHistory(api: GitLabApi): ReviewHistory {
  return reviewHistoryOf(
    (attrs) => attrs.item === 'merge_request',
    (attrs, signal) => createReviewReader({ api, attrs, signal }),
  );
}
