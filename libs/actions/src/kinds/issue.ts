import { flag, section } from '@rouse/core/config-values';
import { z } from 'zod';
import { reasonAsMarkdown } from '../changes/quote.ts';
import type { ActionDefinition, BasePolicy } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';
import { titleSchema } from '../title.ts';
import { filterLabels, labels } from './labels.ts';

export interface IssueResult {
  title: string;
  body?: string;
  labels?: string[];
}

export interface IssueAction {
  kind: 'issue';
  title: string;
  body: string;
  labels: string[];
}

/** A new issue, or a comment on this worker's open issue of the same title. */
export const issue: ActionDefinition<'issue', IssueResult, BasePolicy, IssueAction> = {
  field: 'issue',
  kinds: ['issue'],
  noun: 'issues',
  place: 'repository',
  sanitizedByDefault: true,

  result: z.strictObject({
    title: titleSchema,
    body: z.string().optional(),
    labels: z.array(z.string().min(1)).max(100).optional(),
  }),

  writtenPolicy: section({ allow: flag.optional().describe('Default: false.') }).describe('New issues.'),

  policy: z.object({ allow: z.boolean().default(false) }),

  plan: (result) => (result ? [{ kind: 'issue', body: '', labels: [], ...result }] : []),

  applyPolicy(action, _policy, { policyOf }) {
    if (action.labels.length === 0) return { action };
    const policy = policyOf(labels);
    const { kept, reason } = policy.allow
      ? filterLabels(action.labels, policy)
      : { kept: [], reason: 'It has no labels: policy.labels.allow is false.' };
    return { action: { ...action, labels: kept }, reason };
  },

  mapText: (action, change) => ({
    ...action,
    title: change(action.title, 'title'),
    body: change(action.body, 'markdown'),
  }),

  noteOn(_action, { state, url, reason }) {
    if (state === 'done') return url ? { markdown: `**Issue:** <${url}>` } : undefined;
    if (state === 'held') return { markdown: '**The issue waits for approval.**' };
    // Other reasons may quote the platform, and a note is public.
    const why = state === 'denied' ? reasonAsMarkdown(reason ?? '') : 'The task says why.';
    return { markdown: `**No issue was opened.** ${why}` };
  },

  agentFields: () => [
    {
      name: 'issue',
      schema: orNull(objectOf({ title: TEXT, body: TEXT, labels: { type: 'array', items: TEXT } })),
      instruction:
        'null, unless the task asks for an issue to be opened; then {"title", "body" in Markdown, "labels"}. ' +
        'While your earlier issue of the same title is open, the body is added to it as a comment.',
    },
  ],

  preview: (action) => ({
    summary: action.labels.length > 0 ? `${action.title} [${action.labels.join(', ')}]` : action.title,
    text: action.body,
  }),

  // One at a time for each worker, or two tasks that both found no open issue would each open one.
  replaces: (_action, _policy, { workerName }) => ['issue', workerName],
};
