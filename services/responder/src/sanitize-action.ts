import type { AnyAction, Destination, Provider, Worker } from '@rouse/core';

export interface SanitizeContext {
  worker: Worker;
  /** Where the action goes. */
  destination: Destination;
  /** The event that began the task's chain. */
  event: Destination;
  provider: Provider | undefined;
  signal: AbortSignal;
}

/** `reason` says what was changed. */
export async function sanitizeAction(
  action: AnyAction,
  _context: SanitizeContext,
): Promise<{ action: AnyAction; reason?: string }> {
  return { action };
}

/** Whether the action's links must get no previews, which a platform would fetch with no click. */
export function forbidsPreviews(_kind: string, _worker: Worker): boolean {
  return false;
}
