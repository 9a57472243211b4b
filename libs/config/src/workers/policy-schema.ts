import type { Policy } from '@rouse/core';
import type { z } from 'zod';
import { listOfNames, section } from '../schemas/collections.ts';
import { flag, integer, size, text } from '../schemas/values.ts';

export const policySchema = section({
  comment: section({
    allow: flag.optional().describe('Default: true.'),
    max_length: integer(1, 10_000_000).optional().describe('A longer comment is cut, in characters.'),
    sticky: flag.optional().describe("Edit the worker's earlier comment instead of adding one."),
    any_target: flag.optional().describe("Let a comment go to another item of the event's repository."),
  })
    .optional()
    .describe('Comments and chat replies.'),
  labels: section({
    allow: flag.optional().describe('Default: true.'),
    allowed: listOfNames(text).optional().describe('Only these labels, in any letter case.'),
    blocked: listOfNames(text).optional().describe('Never these labels, even if allowed.'),
  })
    .optional()
    .describe('Labels added and removed.'),
  status: section({ allow: flag.optional().describe('Default: true.') })
    .optional()
    .describe('Commit statuses.'),
  commit: section({
    allow: flag.optional().describe('Default: false.'),
    max_size: size(1, 'a size such as 50000 or 50K').optional().describe('The largest diff, in bytes.'),
  })
    .optional()
    .describe('Suggested changes, posted as a comment.'),
  dry_run: flag.optional().describe('Record each action without performing it.'),
});

export function policyOf(written: z.output<typeof policySchema> = {}): Policy {
  const { comment = {}, labels = {}, status = {}, commit = {} } = written;
  return {
    comment: {
      allow: comment.allow ?? true,
      maxLength: comment.max_length,
      sticky: comment.sticky ?? false,
      anyTarget: comment.any_target ?? false,
    },
    labels: { allow: labels.allow ?? true, allowed: labels.allowed, blocked: labels.blocked ?? [] },
    status: { allow: status.allow ?? true },
    commit: { allow: commit.allow ?? false, maxSize: commit.max_size },
    dryRun: written.dry_run ?? false,
  };
}
