import type { Destination } from '@rouse/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { actionsFor, applyPolicy, review, writtenPolicySchema } from '../src/index.ts';

const [HEAD, CHECKED_OUT] = ['a'.repeat(40), 'b'.repeat(40)];
const event: Destination = { platform: 'any', type: 'pull', subject: 'a/b', attrs: { head_sha: HEAD } };
const task = { workerName: 'w', statusContext: 'rouse/w' };

function plan(written: unknown) {
  const [action] = review.plan(review.result.parse(written), {
    ...task,
    destination: event,
    isRepository: true,
  });
  return action;
}

const findingsOf = (...comments: unknown[]) => plan({ comments }).findings;

test("an agent's nulls count as absent, and letter case does not matter", () => {
  const comments = [
    { path: 'a.js', line: '4', start_line: null, side: 'left', body: 'Why?', suggestion: null },
  ];
  expect(plan({ body: null, verdict: 'Request Changes', comments, resolved: null })).toEqual({
    kind: 'review',
    body: '',
    verdict: 'request_changes',
    findings: [{ path: 'a.js', line: 4, side: 'LEFT', body: 'Why?' }],
    resolved: [],
    commit: HEAD,
  });
});

test('an empty suggestion is kept, and a finding that says nothing is not', () => {
  expect(findingsOf({ path: 'a', line: 1, suggestion: '' }, { path: 'a', line: 2, body: ' ' }, null)).toEqual(
    [{ path: 'a', line: 1, side: 'RIGHT', body: '', suggestion: '' }],
  );
});

test.each([
  [{ start_line: 9, line: 3 }, [3, 9]],
  [{ start_line: 3, line: 3 }, [undefined, 3]],
  [{ start_line: 3 }, [undefined, 3]],
])('the range %j is put in order', (range, expected) => {
  const [{ startLine, line }] = findingsOf({ path: 'a', body: 'x', ...range });
  expect([startLine, line]).toEqual(expected);
});

test('what cannot be read of a finding joins its text, and half a range is not used', () => {
  expect(
    findingsOf(
      'Only words',
      { path: 'a', line: 2, body: 'Slow', severity: 'high' },
      { path: 'a', start_line: 'top', line: 9, body: 'Wrong', suggestion: 'x' },
    ),
  ).toEqual([
    { side: 'RIGHT', body: 'Only words' },
    { path: 'a', line: 2, side: 'RIGHT', body: 'Slow\n\nseverity: high' },
    { path: 'a', side: 'RIGHT', body: 'Wrong\n\nstart_line: top\n\nline: 9', suggestion: 'x' },
  ]);
});

test('no odd finding loses the others', () => {
  const keys = fc.constantFrom('path', 'line', 'start_line', 'side', 'body', 'suggestion', '__proto__');
  const odd = fc.oneof(fc.jsonValue(), fc.dictionary(keys, fc.jsonValue()));
  const good = { path: 'a', line: 1, side: 'RIGHT', body: 'Kept' };
  fc.assert(
    fc.property(odd, (finding) => void expect(findingsOf(finding, good).at(-1)).toEqual(good)),
    { seed: 13, numRuns: 500 },
  );
});

test.each([
  ['approve', {}, 'comment', 'The verdict "approve" became a comment: it is not in policy.review.verdicts.'],
  ['approve', { verdicts: ['approve'] }, 'approve', undefined],
  ['comment', { verdicts: ['approve'] }, 'comment', undefined],
  ['LGTM', {}, 'comment', 'The verdict became a comment: it is none of comment, request_changes, approve.'],
])('the verdict %s under %j is %s', (asked, written, verdict, reason) => {
  const policy = writtenPolicySchema.parse({ review: { allow: true, ...written } });
  const action = { ...plan({}), verdict, verdictReason: reason, maxComments: 30 };
  expect(applyPolicy(plan({ verdict: asked }), policy, event)).toEqual({ action, reason });
});

test("the commit is the checkout's only if the checkout was of the event", () => {
  const change = { base: CHECKED_OUT, files: [], fileCount: 0, size: 0 };
  const planned = (repository: Destination) =>
    actionsFor({ review: {} }, writtenPolicySchema.parse({}), {
      ...task,
      change,
      places: { event, reply: event, repository },
    });
  expect(planned(event)).toMatchObject([{ action: { commit: CHECKED_OUT } }]);
  expect(planned({ ...event, type: 'repository' })).toMatchObject([{ action: { commit: HEAD } }]);
});

test('bodies are sanitised and suggestions are not, and the preview shows both', () => {
  const comments = [{ path: 'a.js', start_line: 1, line: 2, body: 'why', suggestion: 'code' }];
  const asked = plan({ body: 'summary', comments, resolved: ['1a2b3c4d'] });
  const action = review.mapText?.(asked, (text) => text.toUpperCase()) ?? asked;
  expect(review.preview(action)).toEqual({
    summary: 'comment, 1 finding, on aaaaaaa',
    text: 'SUMMARY\n\na.js:1-2\nWHY\nSuggestion:\ncode\n\nResolves: 1a2b3c4d',
  });
});
