import { type ChangeSummary, hasEdits } from '@rouse/core';
import { z } from 'zod';
import { judgeChange } from '../changes/judge-change.ts';
import { restrictsPaths } from '../changes/path-rules.ts';
import type { ActionDefinition } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';
import { titleSchema } from '../title.ts';
import { noteOnChange } from './pull-request-note.ts';
import {
  type PullRequestPolicy,
  pullRequestPolicy,
  writtenPullRequestPolicy,
} from './pull-request-policy.ts';

export { judgeChange } from '../changes/judge-change.ts';
export { quote } from '../changes/quote.ts';
export { PUSH_PROGRESS } from './pull-request-note.ts';
export type { PullRequestPolicy };

export interface PullRequestResult {
  title: string;
  body?: string;
}

export interface PullRequestAction {
  kind: 'pull_request';
  title: string;
  body: string;
  /** The commit's. */
  message: string;
  worker: string;
  /** Unset if the task had no checkout. */
  change?: ChangeSummary;
  /** Set once policy is applied, for the handler, which judges the tree that results. */
  policy?: PullRequestPolicy;
}

/** What the worker changed in its checkout, as a new pull request or as a commit on the event's own. */
export const pullRequest: ActionDefinition<
  'pull_request',
  PullRequestResult,
  PullRequestPolicy,
  PullRequestAction
> = {
  field: 'pull_request',
  kinds: ['pull_request'],
  noun: 'pull requests',
  place: 'repository',
  sanitizedByDefault: true,

  result: z.strictObject({ title: titleSchema, body: z.string().optional() }),

  writtenPolicy: writtenPullRequestPolicy,

  policy: pullRequestPolicy,

  plan(result, { workerName, change }) {
    if (!result) return [];
    const { title, body = '' } = result;
    const message = `${title}\n\n${body}`.trim();
    return [{ kind: 'pull_request', title, body, message, worker: workerName, change }];
  },

  // The handler has the last word. This spares a person from approving a change that would then be denied.
  applyPolicy(action, policy) {
    const { change } = action;
    if (change === undefined)
      return { reason: 'The task had no checkout, so there is no change to push.', isSkipped: true };
    if (!hasEdits(change)) return { reason: 'Nothing was changed in the checkout.', isSkipped: true };
    const reason = judgeChange(change, policy) ?? change.problem;
    return reason === undefined ? { action: { ...action, policy } } : { reason };
  },

  mapText: (action, change) => ({
    ...action,
    title: change(action.title, 'title'),
    body: change(action.body, 'markdown'),
    message: change(action.message, 'commit'),
  }),

  noteOn: ({ change }, outcome) => noteOnChange(change, outcome),

  agentFields: (policy) => [
    {
      name: 'pull_request',
      schema: orNull(objectOf({ title: TEXT, body: TEXT })),
      instruction: instructionFor(policy),
    },
  ],

  preview({ title, body, change }) {
    const files = change?.fileCount === 1 ? '1 file' : `${change?.fileCount ?? 0} files`;
    return { summary: `${title} (${files})`, text: body };
  },
};

function instructionFor({ amend, paths, maxFiles, maxSize }: PullRequestPolicy): string {
  const sentences = [
    'null, unless you changed files that should be proposed; then {"title", "body" in Markdown}.',
    'Edit the files in your working folder. You need not commit, and you cannot push:',
    'all that you leave there, less what git ignores, becomes one commit, so delete your scratch files.',
    amend === 'none'
      ? 'It goes into a new pull request. If the task is about an existing one, nothing is pushed.'
      : 'It goes into a new pull request or, if the task is about an existing one, onto its branch where that is allowed.',
    'Do not say that it was pushed: the outcome is added to your comment.',
    `The whole change is refused if it has over ${maxFiles} files or ${maxSize} bytes of diff, holds a secret,`,
    "or touches CI configuration, CODEOWNERS, submodules, or agents' instructions and settings.",
  ];
  if (paths.allowed.length > 0) {
    const lead = restrictsPaths(paths) ? 'Change only these paths' : 'As an exception, you may change these';
    sentences.push(`${lead}: ${JSON.stringify(paths.allowed)}.`);
  }
  if (paths.blocked.length > 0) sentences.push(`Never change these: ${JSON.stringify(paths.blocked)}.`);
  return sentences.join(' ');
}
