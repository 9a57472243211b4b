import { type ChangeSummary, hasEdits } from '@rouse/core';
import { flag, section } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';
import { titleSchema } from '../title.ts';

export interface PullRequestResult {
  title: string;
  body?: string;
}

export interface PullRequestPolicy {
  allow: boolean;
  maxSize: number;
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
}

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

  writtenPolicy: section({ allow: flag.optional().describe('Default: false.') }).describe('Pull requests.'),

  policy: z.object({ allow: z.boolean().default(false), maxSize: z.number().default(4 * 1024 * 1024) }),

  plan(result, { workerName, change }) {
    if (!result) return [];
    const { title, body = '' } = result;
    return [
      {
        kind: 'pull_request',
        title,
        body,
        message: `${title}\n\n${body}`.trim(),
        worker: workerName,
        change,
      },
    ];
  },

  applyPolicy(action) {
    if (!hasEdits(action.change)) return { reason: 'Nothing was changed in the checkout.', isSkipped: true };
    return { action };
  },

  mapText: (action, change) => ({
    ...action,
    title: change(action.title, 'title'),
    body: change(action.body, 'markdown'),
    message: change(action.message, 'commit'),
  }),

  noteOn: (_action, { state, url }) => ({
    markdown: state === 'done' ? `**Pull request:** <${url}>` : '**Nothing was pushed.**',
  }),

  agentFields: () => [
    {
      name: 'pull_request',
      schema: orNull(objectOf({ title: TEXT, body: TEXT })),
      instruction: 'null, or {"title", "body"}.',
    },
  ],

  preview: ({ title, body }) => ({ summary: title, text: body }),
};
