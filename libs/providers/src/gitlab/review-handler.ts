import type { Handlers } from '@rouse/actions';
import type { GitLabApi } from './api.ts';

export function reviewHandlers(_api: GitLabApi): Pick<Handlers, 'review'> {
  return {};
}
