import { allowedActions, DEFINITIONS, type Place, pullRequest } from '@rouse/actions';
import type { Worker } from '@rouse/core';
import { ACTIONS_VARIABLE } from './allowed-actions.ts';

/**
 * Tells the entry point which actions to offer the agent (only those that could be performed),
 * and whether its working directory is a checkout, whose own agent settings must not load.
 */
export function agentEnv(
  worker: Worker,
  { canWriteBack }: { canWriteBack: (field: string, place: Place) => boolean },
): Record<string, string> {
  const allowed = allowedActions(worker.policy);
  const possible = DEFINITIONS.filter(({ field, place = 'reply' }) => {
    if (field === pullRequest.field && !worker.checkout) return false;
    return field in allowed && canWriteBack(field, place);
  });
  const offered = Object.fromEntries(possible.map(({ field }) => [field, allowed[field]]));
  const env = { [ACTIONS_VARIABLE]: JSON.stringify(offered) };
  return worker.checkout ? { ...env, ROUSE_CHECKOUT: '1' } : env;
}
