import { describe, expect, test } from 'vitest';
import { z } from 'zod';
import {
  ACTION_KINDS,
  actionsFor,
  applyPolicy,
  DEFINITIONS,
  handlersOf,
  maskAction,
  policySchema,
  previewOf,
} from '../src/index.ts';

const SECRET = 'a-secret-value';
const destination = { platform: 'any', type: 'pull', subject: 'a/b', attrs: { number: 7 } };
const context = {
  places: { reply: destination, repository: destination, event: destination },
  workerName: 'w',
  statusContext: 'rouse/w',
};

/** It asks for every kind, with the secret in every text. */
const RESULT = {
  review: { body: SECRET },
  issue: { title: SECRET, body: SECRET, labels: [SECRET] },
  pull_request: { title: SECRET, body: SECRET },
  comment: { body: SECRET },
  status: { state: 'success', description: SECRET },
  labels: { add: [SECRET], remove: [SECRET] },
  commit: { diff: SECRET, message: SECRET },
};
const actions = actionsFor(RESULT, policySchema.parse({}), context).map(({ action }) => action);

test('a full result plans every kind, in order', () => {
  expect(actions.map(({ kind }) => kind)).toEqual(ACTION_KINDS);
  expect(actionsFor({}, policySchema.parse({}), context)).toEqual([]);
});

test('a stored policy gets a default for each key and section that it lacks', () => {
  expect(policySchema.parse({ comment: { allow: false } })).toEqual({
    comment: { allow: false, sticky: false, anyTarget: false },
    status: { allow: true },
    labels: { allow: true, blocked: [] },
    commit: { allow: false },
    pull_request: {
      allow: false,
      draft: true,
      amend: 'own',
      branchPrefix: 'rouse/',
      labels: [],
      paths: { allowed: [], blocked: [] },
      maxFiles: 100,
      maxSize: 4 * 1024 ** 2,
    },
    review: { allow: false, verdicts: ['comment'], maxComments: 30 },
    issue: { allow: false },
    dryRun: false,
  });
});

test.each(actions)('$kind is masked, and can be shown', (action) => {
  const masked = maskAction(action, (text) => text.replaceAll(SECRET, '***'));
  expect(masked).toEqual(JSON.parse(JSON.stringify(action).replaceAll(SECRET, '***')));
  expect(Object.values(previewOf(masked)).join()).toContain('***');
});

test('texts are masked at any depth, in a kind that nothing has heard of', () => {
  const review = { kind: 'review', comments: [{ line: 1, body: SECRET }] };
  expect(maskAction(review, () => '***')).toEqual({ kind: 'review', comments: [{ line: 1, body: '***' }] });
});

describe.each(DEFINITIONS)('$field', ({ field, kinds, policy, writtenPolicy }) => {
  test('is denied where its policy does not allow it', () => {
    const off = policySchema.parse({ [field]: { allow: false } });
    const decisions = actions
      .filter(({ kind }) => kinds.includes(kind))
      .map((action) => applyPolicy(action, off, destination));
    expect(decisions).toEqual(kinds.map(() => ({ reason: `policy.${field}.allow is false.` })));
  });

  test('stores every policy key that can be written', () => {
    const keysOf = (schema: z.ZodType) =>
      Object.keys(z.toJSONSchema(schema, { io: 'input' }).properties ?? {});
    const snakeCase = (key: string) => key.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
    expect(keysOf(policy).map(snakeCase)).toEqual(keysOf(writtenPolicy));
  });
});

test("a plug-in's one perform gets the first release's kinds, and never another", () => {
  const kinds = Object.keys(handlersOf({ perform: async () => ({}) }));
  expect(kinds).toEqual(['comment', 'status', 'add_labels', 'remove_labels', 'commit']);
});
