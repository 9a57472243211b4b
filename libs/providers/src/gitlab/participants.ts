import type { Destination } from '@rouse/core';
import type { GitLabApi } from './api.ts';

export async function participantsOf(
  _api: GitLabApi,
  _destination: Destination,
  _signal: AbortSignal,
): Promise<string[]> {
  return [];
}
