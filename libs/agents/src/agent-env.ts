import type { Policy, Worker } from '@rouse/core';
import { ACTIONS_VARIABLE, type AllowedActions } from './allowed-actions.ts';

/**
 * Tells the entry point which actions to offer the agent (none where there is nowhere to write back),
 * and whether its working directory is a checkout, whose own agent settings must not load.
 */
export function agentEnv(
  worker: Worker,
  { canWriteBack }: { canWriteBack: boolean },
): Record<string, string> {
  const env = { [ACTIONS_VARIABLE]: JSON.stringify(canWriteBack ? allowedBy(worker.policy) : {}) };
  return worker.checkout ? { ...env, ROUSE_CHECKOUT: '1' } : env;
}

function allowedBy({ comment, status, labels, commit }: Policy): AllowedActions {
  const actions: AllowedActions = {};
  if (comment.allow) actions.comment = { maxLength: comment.maxLength, anyTarget: comment.anyTarget };
  if (status.allow) actions.status = {};
  if (labels.allow) actions.labels = { allowed: labels.allowed, blocked: labels.blocked };
  if (commit.allow) actions.commit = { maxSize: commit.maxSize };
  return actions;
}
