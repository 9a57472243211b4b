import type { ReviewHistory } from '@rouse/core';
import { reviewHistoryOf } from '../shared/reviews/review-history.ts';
import type { Access } from './access.ts';
import { pullNumberIn, repositoryIn } from './repository.ts';
import { createReviewReader } from './review-reader.ts';

export function createReviewHistory(access: Access): ReviewHistory {
  return reviewHistoryOf(
    (attrs) => repositoryIn(attrs) !== undefined && pullNumberIn(attrs) !== undefined,
    (attrs, signal) => createReviewReader(access, attrs, { level: 'read', signal }),
  );
}
