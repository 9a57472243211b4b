import type { Handlers } from '@rouse/actions';
import type { Access } from './access.ts';
import type { Settings } from './settings.ts';

export function pullRequestHandlers(_access: Access, _settings: Settings): Pick<Handlers, 'pull_request'> {
  return {};
}
