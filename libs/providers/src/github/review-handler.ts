import type { Handlers } from '@rouse/actions';
import type { Access } from './access.ts';
import type { Settings } from './settings.ts';

export function reviewHandlers(_access: Access, _settings: Settings): Pick<Handlers, 'review'> {
  return {};
}
