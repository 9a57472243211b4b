import type { Policy } from '@rouse/core';
import { expect, test } from 'vitest';
import { applyPolicy } from '../src/apply-policy.ts';

const DEFAULTS: Policy = {
  comment: { allow: true, sticky: false, anyTarget: false },
  labels: { allow: true, blocked: [] },
  status: { allow: true },
  commit: { allow: false },
  dryRun: false,
};
const PULL_7 = { platform: 'any', type: 'pull', subject: 'a/b', attrs: { number: 7 } };

function rule(
  action: Parameters<typeof applyPolicy>[0],
  section: keyof Omit<Policy, 'dryRun'>,
  settings: object,
) {
  return applyPolicy(action, { ...DEFAULTS, [section]: { ...DEFAULTS[section], ...settings } }, PULL_7);
}

test('a comment over max_length is cut between characters, with a notice', () => {
  const { action, reason } = rule({ kind: 'comment', body: '😀'.repeat(50) }, 'comment', { maxLength: 22 });
  expect(action).toEqual({ kind: 'comment', body: '😀😀\n\n[cut: too long]' });
  expect(reason).toContain('22 characters');
});

test("without any_target, the event's own number always means the event's own item", () => {
  const comment = { kind: 'comment', body: 'b', target: { kind: 'issue', number: 7 } } as const;
  expect(rule(comment, 'comment', {})).toEqual({ action: { kind: 'comment', body: 'b' } });
  expect(rule(comment, 'comment', { anyTarget: true })).toEqual({ action: comment });
  expect(rule(comment, 'comment', { allow: false })).toEqual({ reason: 'policy.comment.allow is false.' });
});

test('label lists ignore case and spaces, blocked wins, and both bind removals too', () => {
  const lists = { allowed: ['Bug', 'approved'], blocked: ['APPROVED'] };
  const { action, reason } = rule(
    { kind: 'remove_labels', labels: ['bug', ' Approved', 'other'] },
    'labels',
    lists,
  );
  expect(action).toEqual({ kind: 'remove_labels', labels: ['bug'] });
  expect(reason).toBe('" Approved" is in policy.labels.blocked. "other" is not in policy.labels.allowed.');
  expect(rule({ kind: 'add_labels', labels: ['other'] }, 'labels', lists).action).toBeUndefined();
  expect(rule({ kind: 'add_labels', labels: ['bug'] }, 'labels', { allow: false }).action).toBeUndefined();
});

test('max_size counts the bytes of a suggested diff', () => {
  const commit = { kind: 'commit', message: '', diff: 'éé' } as const;
  expect(rule(commit, 'commit', { allow: true, maxSize: 4 })).toEqual({ action: commit });
  expect(rule(commit, 'commit', { allow: true, maxSize: 3 })).toEqual({
    reason: expect.stringContaining('4 bytes'),
  });
});
