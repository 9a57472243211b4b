import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseResult, usageOf } from '../src/parse-result.ts';

test.each([
  ['plain text', 'Looks fine.\n', { output: 'Looks fine.' }],
  ['nothing', '', { output: '' }],
  ['JSON of another shape', '{"answer": 42}', { output: '{"answer": 42}' }],
  ['a result over several lines, after a BOM', '\uFEFF{\n "output": "a"\n}\n', { output: 'a' }],
  [
    'a result as the last line',
    'Working…\r\n{"comment":{"body":"b"}}\r\n',
    { output: 'Working…', comment: { body: 'b' } },
  ],
  ['a result that is not last', '{"output":"a"}\nbye', { output: '{"output":"a"}\nbye' }],
  ['null fields', '{"output":"a","comment":null}', { output: 'a' }],
])('stdout with %s', (_, stdout, result) => {
  expect(parseResult(stdout)).toEqual({ result, problems: [] });
});

test.each([
  ['"comment":"text"', 'comment: '],
  ['"comment":{"body":"b","target":"other/repo#1"}', 'comment.target: expected pr:NUMBER'],
  ['"labels":{"add":"bug"}', 'labels.add: '],
  ['"labels":{"added":["bug"]}', 'labels: Unrecognized key: "added"'],
  [`"metadata":{"a":${'['.repeat(100_000)}${']'.repeat(100_000)}}`, 'metadata: it is nested too deeply'],
])('malformed field %# is left out and reported', (field, said) => {
  expect(parseResult(`{"output":"kept",${field}}`)).toEqual({
    result: { output: 'kept' },
    problems: [expect.stringContaining(said)],
  });
});

test('every field that is given is either kept or reported', () => {
  const fields = fc.dictionary(
    fc.constantFrom('comment', 'status', 'labels', 'commit', 'metadata', 'other'),
    fc.jsonValue(),
  );
  const property = fc.property(fields, (given) => {
    const { result, problems } = parseResult(JSON.stringify({ output: '', ...given }));
    const accounted = (field: string) =>
      given[field] === null || field in result || problems.join().includes(field);
    expect(Object.keys(given).filter((field) => !accounted(field))).toEqual([]);
  });
  fc.assert(property, { seed: 1 });
});

test('usage that is negative, absurd or no number is not counted', () => {
  const metadata = { model: 7, cost_usd: -5, input_tokens: 1e300, output_tokens: 2.6 };
  expect(usageOf({ metadata })).toEqual({ outputTokens: 3 });
});
