import type { Handlers } from '@rouse/actions';
import type { GitLabApi } from './api.ts';

export function mergeRequestHandlers(_api: GitLabApi): Pick<Handlers, 'pull_request'> {
  return {};
}
