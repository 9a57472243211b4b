import type { PullRequestAction } from '@rouse/actions';
import { type ActionContext, DeniedError, type Handler } from '@rouse/core';
import { amendRequest } from './amend-request.ts';
import type { CodeHost } from './code-host.ts';
import { openRequest } from './open-request.ts';

const COMMIT_ID = /^([\da-f]{40}|[\da-f]{64})$/;

/** The `pull_request` action, for a platform that hosts git repositories. */
export function createPullRequestHandler(
  hostOf: (context: ActionContext) => CodeHost,
): Handler<PullRequestAction> {
  return {
    async perform(action, context) {
      const { policy, change } = action;
      const { loadPatch, mask } = context;
      if (!policy || !change || !loadPatch || !mask)
        throw new TypeError('A pull request needs its policy, its change and the mask of secrets.');
      // It was read where the worker ran, and becomes an argument of git.
      if (!COMMIT_ID.test(change.base))
        throw new DeniedError('The change does not name the commit that was read.');
      const host = hostOf(context);
      const proposal = { action, policy, base: change.base, host, context: { ...context, loadPatch, mask } };
      return host.requestNumber === undefined
        ? openRequest(proposal)
        : amendRequest(proposal, host.requestNumber);
    },
  };
}
