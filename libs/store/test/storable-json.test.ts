import { cleanText } from '@rouse/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { indexKey } from '../src/keys.ts';
import { storableJson } from '../src/storable-json.ts';

const awkwardText = fc.string({
  unit: fc.constantFrom('\\', 'u', '0000', 'd83d', '\0', '\uD83D', '\uDE00', '"', '\n'),
});

test('only NUL and lone surrogates change, in keys and values, whatever backslashes stand before them', () => {
  const property = fc.property(awkwardText, (text) => {
    expect(JSON.parse(storableJson({ [text]: [text] }))).toEqual({ [cleanText(text)]: [cleanText(text)] });
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('plain keys stay readable, and any others become distinct keys that fit an index', () => {
  const odd = ['a\0', 'a\uD83D', 'a\uD83E', 'x'.repeat(5000), indexKey('x'.repeat(5000))];
  expect(indexKey('72d3162e-cc78')).toBe('72d3162e-cc78');
  expect(new Set(odd.map(indexKey)).size).toBe(odd.length);
  for (const key of odd) expect(indexKey(key)).toMatch(/^sha256:[0-9a-f]{64}$/);
});
