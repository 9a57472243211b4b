import { flag, section } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition, BasePolicy } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';

export interface ReviewResult {
  body?: string;
}

export interface ReviewAction {
  kind: 'review';
  body: string;
}

export const review: ActionDefinition<'review', ReviewResult, BasePolicy, ReviewAction> = {
  field: 'review',
  kinds: ['review'],
  noun: 'reviews',
  place: 'event',
  sanitizedByDefault: true,
  result: z.strictObject({ body: z.string().optional() }),
  writtenPolicy: section({ allow: flag.optional().describe('Default: false.') }).describe('Reviews.'),
  policy: z.object({ allow: z.boolean().default(false) }),
  plan: (result) => (result ? [{ kind: 'review', body: '', ...result }] : []),
  mapText: (action, change) => ({ ...action, body: change(action.body, 'markdown') }),
  agentFields: () => [
    { name: 'review', schema: orNull(objectOf({ body: TEXT })), instruction: 'null, or {"body"}.' },
  ],
  preview: ({ body }) => ({ text: body }),
  replaces: (_action, _policy, { destination, workerName }) => [
    'review',
    String(destination.attrs.number),
    workerName,
  ],
};
