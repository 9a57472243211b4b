import type { CheckoutSource, Destination } from '@rouse/core';
import { textAt } from './fields.ts';

type Target = Pick<Destination, 'type' | 'attrs'>;

/** The `ref` of a rule's `repository`. An event's attr of that name is not what to check out. */
export function configuredRef({ type, attrs }: Target): string | undefined {
  return (type === 'repository' && textAt(attrs, 'ref')) || undefined;
}

/** The base of a pull request, or the commit before a push. A new branch is compared with the default one. */
export function baseOf({ type, attrs }: Target): CheckoutSource['base'] {
  const sha = /^[\da-f]{7,64}$/.exec(textAt(attrs, 'base_sha'))?.[0];
  const ofNewBranch = type === 'push' && sha === undefined ? textAt(attrs, 'default_branch') : '';
  const branch = textAt(attrs, 'base_branch') || ofNewBranch || undefined;
  return sha || branch ? { sha, branch } : undefined;
}
