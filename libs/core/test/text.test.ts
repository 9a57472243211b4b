import { createMask, formatDuration, headOf, messageOf, tailOf } from '@rouse/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';

test('a head or a tail is as long as it can be without splitting a character', () => {
  const text = fc.string({ unit: fc.constantFrom('a', 'é', '😀') });
  const property = fc.property(text, fc.nat(12), (whole, length) => {
    const [head, tail] = [headOf(whole, length), tailOf(whole, length)];
    expect([whole.startsWith(head), whole.endsWith(tail)]).toEqual([true, true]);
    for (const part of [head, tail]) {
      expect(part.isWellFormed()).toBe(true);
      expect([0, 1]).toContain(Math.min(length, whole.length) - part.length);
    }
  });
  fc.assert(property, { seed: 1 });
});

test('a secret is masked as it is, by the line, and in JSON, URLs and base64; a short one is not', () => {
  const secret = 'pa"ss/word\nsecond line of it';
  const mask = createMask([secret, 'short', '']);
  const spellings = [
    secret,
    'second line of it',
    JSON.stringify(secret),
    encodeURIComponent(secret),
    btoa(secret),
  ];
  expect(spellings.map(mask)).toEqual(['***', '***', '"***"', '***', '***==']);
  expect(mask('a short text')).toBe('a short text');
});

test("an error's message has its causes, but never the values of a failed query", () => {
  const cause = new AggregateError([new Error('refused')], '');
  const failedQuery = Object.assign(new Error('Failed query: … params: private', { cause }), {
    query: '',
    params: [],
  });
  expect(messageOf(new Error('Cannot store', { cause: failedQuery }))).toBe('Cannot store: refused');
});

test('durations are written as config files write them', () => {
  expect([250, 1500, 60_000, 5_400_000].map(formatDuration)).toEqual(['250ms', '1.5s', '1m', '1h30m']);
});
