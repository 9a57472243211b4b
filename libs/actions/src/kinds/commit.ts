import { headOf, headOfBytes } from '@rouse/core';
import { flag, section, size } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition } from '../definition.ts';
import { objectOf, orNull, TEXT } from '../json-schema.ts';
import { comment } from './comment.ts';

export interface CommitResult {
  diff: string;
  message?: string;
}

export interface CommitPolicy {
  allow: boolean;
  maxSize?: number;
}

export interface CommitAction {
  kind: 'commit';
  diff: string;
  message: string;
}

/** A suggested change. It is posted as a comment, and nothing is pushed. */
export const commit: ActionDefinition<'commit', CommitResult, CommitPolicy, CommitAction> = {
  field: 'commit',
  kinds: ['commit'],
  noun: 'commits',

  result: z.strictObject({ diff: z.string().min(1), message: z.string().optional() }),

  writtenPolicy: section({
    allow: flag.optional().describe('Default: false.'),
    max_size: size(1, 'a size such as 50000 or 50K')
      .optional()
      .describe('The most bytes of diff and message together. A message is cut to fit.'),
  })
    .transform(({ max_size, ...same }) => ({ ...same, maxSize: max_size }))
    .describe('Suggested changes, posted as a comment.'),

  policy: z.object({ allow: z.boolean().default(false), maxSize: z.number().optional() }),

  plan: (result) => (result ? [{ kind: 'commit', message: '', ...result }] : []),

  // Half a diff is of no use, so it is denied. Its message is only cut.
  applyPolicy(action, { maxSize = Number.POSITIVE_INFINITY }, { policyOf }) {
    const diffSize = Buffer.byteLength(action.diff);
    if (diffSize > maxSize)
      return { reason: `The diff has ${diffSize} bytes, and policy.commit.max_size is ${maxSize}.` };

    const { maxLength = Number.POSITIVE_INFINITY } = policyOf(comment);
    const withinLength = headOf(action.message, maxLength);
    const message = headOfBytes(withinLength, maxSize - diffSize);
    if (message === action.message) return { action };
    const limit =
      message === withinLength
        ? `policy.comment.max_length, ${maxLength} characters`
        : `what the diff leaves of policy.commit.max_size, ${maxSize} bytes`;
    return { action: { ...action, message }, reason: `The message was cut to ${limit}.` };
  },

  // It is posted trimmed, and trimming can turn indented code into Markdown.
  mapText: (action, change) => ({ ...action, message: change(action.message.trim(), 'markdown') }),

  agentFields({ maxSize }) {
    const limit = maxSize === undefined ? '' : ` Keep the two within ${maxSize} bytes together.`;
    return [
      {
        name: 'commit',
        schema: orNull(objectOf({ diff: TEXT, message: TEXT })),
        instruction: `null, or a change to suggest: {"diff": a unified diff, "message": its commit message}.${limit}`,
      },
    ];
  },

  preview: ({ diff, message }) => ({ text: message ? `${message}\n\n${diff}` : diff }),
};
