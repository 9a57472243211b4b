import type { CheckoutOptions } from '@rouse/core';
import { flagOr, integer, listOfNames, matching, section } from '@rouse/core/config-values';
import { z } from 'zod';

const MAX_LISTED_SUBMODULES = 100;

const SUBMODULES = `a list of up to ${MAX_LISTED_SUBMODULES} repositories such as [acme/lib]`;

const depth = z.union(
  [integer(0, 1e9), z.literal('full').transform(() => 0)],
  'must be a number of commits, or full',
);

const repository = matching(/^(?!.*(^|\/)\.+(\/|$))[\w.-]+(\/[\w.-]+)+$/, 'a repository such as acme/lib');
const repositories = listOfNames(repository).refine(
  (names) => names.length <= MAX_LISTED_SUBMODULES,
  `must be ${SUBMODULES}`,
);

const options = section({
  depth: depth.optional().describe('Commits of history. 0 or full is all of it. Default: 1.'),
  submodules: flagOr(repositories, SUBMODULES)
    .optional()
    .describe('Fetch submodules from the same server. Those that are listed are sent a token.'),
});

export const checkoutSchema: z.ZodType<boolean | z.output<typeof options>> = flagOr(
  options,
  'a mapping with depth or submodules',
);

/** Undefined if the file gives none. */
export function checkoutOptionsOf(
  written: z.output<typeof checkoutSchema> = false,
): CheckoutOptions | undefined {
  if (typeof written === 'boolean') return undefined;
  const submodules = written.submodules === true ? [] : written.submodules || undefined;
  return written.depth === undefined && submodules === undefined
    ? undefined
    : { depth: written.depth, submodules };
}
