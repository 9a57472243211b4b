import type { Handlers } from '@rouse/actions';
import type { ActionContext, Receipt } from '@rouse/core';
import { createCommentHandlers } from '../shared/comment-handlers.ts';
import { createIssueHandler } from '../shared/issue-handler.ts';
import type { Access } from './access.ts';
import type { Api } from './api.ts';
import { addLabels, removeLabels } from './change-labels.ts';
import { commentThread } from './comment-thread.ts';
import { addedLabelKeys, removedLabelKeys, statusKeys } from './echo-keys.ts';
import { issueTracker } from './issue-tracker.ts';
import { pullRequestHandler } from './pull-request-handler.ts';
import { fullNameOf, requireRepository } from './repository.ts';
import { reviewHandler } from './review-handler.ts';
import { setStatus } from './set-status.ts';
import { type Settings, webUrlOf } from './settings.ts';

export function createHandlers(access: Access, settings: Settings): Handlers {
  /** `write` returns the path, within the repository's site, of the page that shows the change. */
  function inRepository<Action>(
    write: (api: Api, action: Action, context: ActionContext) => Promise<string>,
  ) {
    return async (action: Action, context: ActionContext): Promise<Receipt> => {
      const repository = requireRepository(context.destination.attrs);
      const page = await write(access.writing(repository, context.signal), action, context);
      return { url: `${webUrlOf(settings)}/${fullNameOf(repository)}${page}` };
    };
  }

  const { comment, commit } = createCommentHandlers((context, target) =>
    commentThread(access, context, target),
  );
  const add_labels = { perform: inRepository(addLabels), echoKeys: addedLabelKeys };
  return {
    comment,
    commit,
    status: { perform: inRepository(setStatus), echoKeys: statusKeys },
    add_labels,
    remove_labels: { perform: inRepository(removeLabels), echoKeys: removedLabelKeys },
    issue: createIssueHandler((context) => issueTracker(access, context), { comment, add_labels }),
    pull_request: pullRequestHandler(access, settings),
    review: reviewHandler(access),
  };
}
