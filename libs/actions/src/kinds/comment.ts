import { headOf } from '@rouse/core';
import { flag, integer, section } from '@rouse/core/config-values';
import { z } from 'zod';
import type { ActionDefinition, AgentField } from '../definition.ts';
import { orNull, TEXT } from '../json-schema.ts';

export interface CommentResult {
  body: string;
  target?: string;
}

export interface CommentPolicy {
  allow: boolean;
  maxLength?: number;
  sticky: boolean;
  anyTarget: boolean;
}

export interface CommentAction {
  kind: 'comment';
  body: string;
  target?: CommentTarget;
}

/** Another pull request or issue in the event's repository. */
export interface CommentTarget {
  kind: 'pr' | 'issue';
  number: number;
}

const CUT_NOTICE = '\n\n[cut: too long]';

export const comment: ActionDefinition<'comment', CommentResult, CommentPolicy, CommentAction> = {
  field: 'comment',
  kinds: ['comment'],
  noun: 'comments',

  result: z.strictObject({
    body: z.string(),
    target: z
      .string()
      .regex(/^((pr|issue):[1-9]\d*)?$/, 'expected pr:NUMBER or issue:NUMBER')
      .optional(),
  }),

  writtenPolicy: section({
    allow: flag.optional().describe('Default: true.'),
    max_length: integer(1, 10_000_000).optional().describe('A longer comment is cut, in characters.'),
    sticky: flag.optional().describe("Edit the worker's earlier comment instead of adding one."),
    any_target: flag.optional().describe("Let a comment go to another item of the event's repository."),
  })
    .transform(({ max_length, any_target, ...same }) => ({
      ...same,
      maxLength: max_length,
      anyTarget: any_target,
    }))
    .describe('Comments and chat replies.'),

  policy: z.object({
    allow: z.boolean().default(true),
    maxLength: z.number().optional(),
    sticky: z.boolean().default(false),
    anyTarget: z.boolean().default(false),
  }),

  plan(result, { replyOutput }) {
    if (result?.body.trim()) return [{ kind: 'comment', body: result.body, target: targetOf(result.target) }];
    return replyOutput?.trim() ? [{ kind: 'comment', body: replyOutput }] : [];
  },

  applyPolicy(asked, { anyTarget, maxLength }, { destination }) {
    const { target } = asked;
    if (target && !anyTarget && String(target.number) !== String(destination.attrs.number)) {
      return {
        reason: `The target ${target.kind}:${target.number} is not the event's own; that needs policy.comment.any_target.`,
      };
    }
    // Some platforms number issues and merge requests apart, so the same number may name another item.
    const action = anyTarget ? asked : { ...asked, target: undefined };
    if (maxLength === undefined || action.body.length <= maxLength) return { action };
    const notice = maxLength > CUT_NOTICE.length ? CUT_NOTICE : '';
    const body = headOf(action.body, maxLength - notice.length) + notice;
    return {
      action: { ...action, body },
      reason: `Cut to policy.comment.max_length, ${maxLength} characters.`,
    };
  },

  mapText: (action, change) => ({ ...action, body: change(action.body, 'markdown') }),

  // An agent's `output` is its comment, so it only says whether and where to post that.
  agentFields({ maxLength, anyTarget }) {
    const limit = maxLength === undefined ? '' : ` Keep "output" within ${maxLength} characters.`;
    const post: AgentField = {
      name: 'post_comment',
      schema: { type: 'boolean' },
      instruction: `true to post "output" as a reply; false only if the task asks for silence.${limit}`,
    };
    const target: AgentField = {
      name: 'comment_target',
      schema: orNull(TEXT),
      instruction: 'null to reply where the event happened, or "pr:NUMBER" or "issue:NUMBER".',
    };
    return anyTarget ? [post, target] : [post];
  },

  preview: ({ body }) => ({ text: body }),

  replaces({ target }, { sticky }, { destination, workerName }) {
    return sticky ? [String(target?.number ?? destination.attrs.number), workerName] : undefined;
  },
};

function targetOf(written: string | undefined): CommentTarget | undefined {
  const [kind, number] = written?.split(':') ?? [];
  return kind === 'pr' || kind === 'issue' ? { kind, number: Number(number) } : undefined;
}
