import type { Worker } from '@rouse/core';
import { expect, test } from 'vitest';
import { readAllowedActions } from '../src/allowed-actions.ts';
import { agentEnv, tokenEnv } from '../src/index.ts';
import { instructionsFor } from '../src/instructions-for.ts';

const policy = {
  comment: { allow: true, maxLength: 500, sticky: false, anyTarget: false },
  labels: { allow: true, allowed: ['bug'], blocked: ['approved'] },
  status: { allow: false },
  commit: { allow: true, maxSize: 9000 },
  dryRun: false,
};

const worker: Worker = {
  name: 'reviewer',
  program: { kind: 'agent', agent: 'claude' },
  container: {},
  kubernetes: {},
  env: {},
  checkout: false,
  timeoutMs: 60_000,
  maxConcurrent: 1,
  budget: {},
  policy,
  attempts: 1,
  statusContext: 'rouse/reviewer',
  pendingStatus: false,
};

const toldWhen = (canWriteBack: boolean) =>
  instructionsFor(readAllowedActions(agentEnv(worker, { canWriteBack: () => canWriteBack })));

test('the agent is told of each action that the policy allows, with its limits, and of no other', () => {
  for (const limit of [
    '500 characters',
    'only these: ["bug"]',
    'Never use these: ["approved"]',
    '9000 bytes',
  ]) {
    expect(toldWhen(true)).toContain(limit);
  }
  expect(toldWhen(true)).not.toMatch(/"status"|"comment_target"/);
});

test('no action is offered where there is nowhere to write back', () => {
  expect(toldWhen(false)).not.toMatch(/JSON|comment|labels/);
});

test('a kind is offered only where its own place can be written to, and a pull request only with a checkout', () => {
  const allow = { allow: true };
  const pusher = { ...worker, policy: { ...policy, pull_request: allow, review: allow, issue: allow } };
  const offered = (checkout: boolean, only: string) => {
    const env = agentEnv({ ...pusher, checkout }, { canWriteBack: (_field, place) => place === only });
    return Object.keys(readAllowedActions(env));
  };
  expect(offered(true, 'repository')).toEqual(['issue', 'pull_request']);
  expect(offered(false, 'repository')).toEqual(['issue']);
  expect(offered(true, 'event')).toEqual(['review']);
  expect(offered(true, 'reply')).toEqual(['comment', 'labels', 'commit']);
});

test('a checkout is marked as one', () => {
  expect(agentEnv({ ...worker, checkout: true }, { canWriteBack: () => false }).ROUSE_CHECKOUT).toBe('1');
  expect(agentEnv(worker, { canWriteBack: () => false }).ROUSE_CHECKOUT).toBeUndefined();
});

test.each([
  ['claude.work', 'sk-ant-oat01-abc', 'CLAUDE_CODE_OAUTH_TOKEN'],
  ['claude.work', 'sk-ant-api03-abc', 'ANTHROPIC_API_KEY'],
  ['codex.work', 'sk-abc', 'CODEX_API_KEY'],
  ['gemini.my.team', 'abc', 'GEMINI_API_KEY'],
])('the token %s (%s) is passed as %s', (reference, value, variable) => {
  expect(tokenEnv(reference, value)).toEqual({ [variable]: value });
});

test('a token for an unknown backend is refused', () => {
  expect(() => tokenEnv('eliza.work', 'abc')).toThrow('claude, codex, gemini');
});
