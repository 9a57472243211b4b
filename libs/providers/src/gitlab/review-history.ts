import type { ReviewHistory } from '@rouse/core';
import type { GitLabApi } from './api.ts';

export function createReviewHistory(_api: GitLabApi): ReviewHistory {
  return async () => {};
}
