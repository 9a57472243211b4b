import type { ReviewHistory } from '@rouse/core';
import type { Access } from './access.ts';
import type { Settings } from './settings.ts';

export function createReviewHistory(_access: Access, _settings: Settings): ReviewHistory {
  return async () => {};
}
