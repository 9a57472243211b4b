import type { ActionOf, Handlers } from '@rouse/actions';
import { type ActionContext, cleanText, type Handler, NotApplicableError, type Receipt } from '@rouse/core';
import { z } from 'zod';
import { createCommentHandlers } from '../shared/comment-handlers.ts';
import { cutWithEllipsis } from '../shared/comment-text.ts';
import { createIssueHandler } from '../shared/issue-handler.ts';
import { type GitLabApi, resultOf } from './api.ts';
import { labelKeys, statusKeys } from './echo-keys.ts';
import { issueTracker } from './issue-tracker.ts';
import { mergeRequestHandler } from './merge-request-handler.ts';
import { noteThread } from './note-thread.ts';
import { headShaOf, mergeRequestRef, noteableOf, projectOf, projectPath } from './paths.ts';
import { reviewHandler } from './review-handler.ts';

type LabelsAction = ActionOf<'add_labels' | 'remove_labels'>;

const STATES = { success: 'success', failure: 'failed', error: 'failed', pending: 'pending' };
const MAX_DESCRIPTION_LENGTH = 255;

export function createHandlers(api: GitLabApi): Handlers {
  const { comment, commit } = createCommentHandlers((context, target) => noteThread(api, context, target));
  const labels: Handler<LabelsAction> = {
    perform: (action, context) => changeLabels(api, action, context),
    echoKeys: labelKeys,
  };
  return {
    comment,
    commit: {
      ...commit,
      // GitLab drops carriage returns, which could join backticks into a fence that ends the diff's block.
      perform: (action, context) =>
        commit.perform({ ...action, diff: action.diff.replaceAll('\r', '') }, context),
    },
    pull_request: mergeRequestHandler(api),
    review: reviewHandler(api),
    status: { perform: (action, context) => setStatus(api, action, context), echoKeys: statusKeys },
    add_labels: labels,
    remove_labels: labels,
    issue: createIssueHandler((context) => issueTracker(api, context), { comment, add_labels: labels }),
  };
}

async function setStatus(
  api: GitLabApi,
  action: ActionOf<'status'>,
  { destination: { attrs }, checkpoint, signal }: ActionContext,
): Promise<Receipt> {
  const sha = headShaOf(attrs);
  if (!sha) throw new NotApplicableError('the event has no commit to set a status on');
  const json = {
    state: STATES[action.state],
    name: action.context,
    description: cutWithEllipsis(cleanText(action.description), MAX_DESCRIPTION_LENGTH),
  };
  const path = `${projectPath(attrs)}/statuses/${sha}`;
  const call = { method: 'POST', path, json, signal, beforeSend: () => checkpoint(0) };

  let response = await api.send(call);
  // Without a ref, GitLab adds the status to the commit's pipeline. A fork's commit may have no pipeline and
  // is on no branch of this project, so it needs the merge request's ref.
  const ref = mergeRequestRef(attrs);
  if (ref && response.status === 404 && response.text.includes('References for commit')) {
    response = await api.send({ ...call, json: { ...json, ref } });
  }
  const isRepeat =
    action.state === 'pending' && response.status === 400 && response.text.includes('Cannot transition');
  if (!isRepeat) resultOf(call, response, z.unknown());
  return { url: `${api.webUrl}/${projectOf(attrs)}/-/commit/${sha}` };
}

async function changeLabels(
  api: GitLabApi,
  { kind, labels }: LabelsAction,
  { destination: { attrs }, checkpoint, signal }: ActionContext,
): Promise<Receipt> {
  if (attrs.item !== 'merge_request' && attrs.item !== 'issue') {
    throw new NotApplicableError('the event has no merge request or issue to label');
  }
  // GitLab would read it as several labels, which the policy never saw.
  const withComma = labels.find((label) => label.includes(','));
  if (withComma) throw new NotApplicableError(`a GitLab label cannot hold a comma: "${withComma}"`);

  const { path, page } = noteableOf(attrs);
  const json = { [kind]: labels.join(',') };
  await api.call({ method: 'PUT', path, json, signal, beforeSend: () => checkpoint(0) }, z.unknown());
  return { url: api.webUrl + page };
}
