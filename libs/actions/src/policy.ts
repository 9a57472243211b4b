import type { AnyAction, AnyPolicy, Destination } from '@rouse/core';
import { flag, listOfNames, oneOf, section } from '@rouse/core/config-values';
import { z } from 'zod';
import type { PolicyDecision } from './definition.ts';
import { DEFINITIONS, definitionOf } from './definitions.ts';
import { sanitizeSchema, writtenSanitizeSchema } from './sanitize-policy.ts';

const HOLDABLE = [...new Set(DEFINITIONS.flatMap(({ field, kinds }) => [field, ...kinds]))];

/** `policy` as a task stores it. Parsing fills in every default, also of a whole section that is missing. */
export const policySchema: z.ZodType<AnyPolicy> = z.object({
  ...Object.fromEntries(DEFINITIONS.map(({ field, policy }) => [field, policy.prefault({})])),
  dryRun: z.boolean().default(false),
  hold: z.array(z.string()).optional(),
  sanitize: sanitizeSchema.optional(),
});

/** `policy` in a worker's file. */
export const writtenPolicySchema: z.ZodType<AnyPolicy> = section({
  ...Object.fromEntries(DEFINITIONS.map(({ field, writtenPolicy }) => [field, writtenPolicy.optional()])),
  dry_run: flag.optional().describe('Record each action without performing it.'),
  hold: listOfNames(oneOf(HOLDABLE)).optional().describe("The kinds that wait for a person's approval."),
  sanitize: writtenSanitizeSchema
    .optional()
    .describe(
      'Keep text from loading, calling or commanding anything. Default: for pull requests, reviews and issues.',
    ),
}).transform(({ dry_run, ...sections }) => policySchema.parse({ ...sections, dryRun: dry_run }));

/** One kind's section of a worker's policy. */
export function sectionOf<Policy>(
  policy: AnyPolicy,
  definition: { field: string; policy: z.ZodType<Policy> },
): Policy {
  return definition.policy.parse(policy[definition.field] ?? {});
}

export function applyPolicy(action: AnyAction, policy: AnyPolicy, destination: Destination): PolicyDecision {
  const definition = definitionOf(action.kind);
  const own = sectionOf(policy, definition);
  if (!own.allow) return { reason: `policy.${definition.field}.allow is false.` };
  const decision = definition.applyPolicy?.(action, own, {
    destination,
    policyOf: (other) => sectionOf(policy, other),
  });
  return decision ?? { action };
}

/** `hold` may name an action's kind, or the field that it came from. */
export function isHeldBy({ hold = [] }: AnyPolicy, kind: string): boolean {
  return hold.includes(kind) || hold.includes(definitionOf(kind).field);
}
