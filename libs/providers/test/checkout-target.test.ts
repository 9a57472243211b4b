import { expect, test } from 'vitest';
import { baseOf, configuredRef } from '../src/shared/checkout-target.ts';

const sha = 'a'.repeat(40);

test.each([
  ['pull_request.opened', { base_sha: sha, base_branch: 'next' }, { sha, branch: 'next' }],
  ['note', { base_branch: 'next' }, { branch: 'next' }],
  ['push', { base_sha: sha }, { sha }],
  ['push', { base_sha: '' }, { branch: 'main' }],
  ['issues.opened', { base_sha: '+refs/*:refs/*' }, undefined],
])('the base of %s with %o is %o', (type, attrs, base) => {
  expect(baseOf({ type, attrs: { default_branch: 'main', ...attrs } })).toEqual(base);
});

test("only a rule's ref says what to check out, and not an event's", () => {
  expect(configuredRef({ type: 'repository', attrs: { ref: 'v1' } })).toBe('v1');
  expect(configuredRef({ type: 'delete', attrs: { ref: 'v1' } })).toBeUndefined();
});
