import type { Destination } from '@rouse/core';
import type { Access } from './access.ts';

export async function participantsOf(
  _access: Access,
  _destination: Destination,
  _signal: AbortSignal,
): Promise<string[]> {
  return [];
}
