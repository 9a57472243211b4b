import fc from 'fast-check';
import { expect, test } from 'vitest';
import { resultOf } from '../src/result-of.ts';

const ALLOWED = { comment: { anyTarget: true }, labels: { blocked: [] } };
const labels = { add: ['bug'] };

const fenced = (value: unknown) => `\`\`\`json\n${JSON.stringify(value, null, 2)}\n\`\`\``;
const resultOfJson = (answer: object) => resultOf(JSON.stringify(answer), ALLOWED);

test('any answer text comes out whole, however it is wrapped', () => {
  const piece = fc.oneof(fc.string({ unit: 'grapheme' }), fc.constantFrom('\n```json\n', '\n```', '"', '}'));
  const texts = fc.array(piece).map((pieces) => `Review: ${pieces.join('')}.`);
  const property = fc.property(texts, (output) => {
    for (const message of [
      output,
      JSON.stringify({ output }),
      fenced({ output }),
      `So:\n${fenced({ output })}\n`,
    ]) {
      expect(resultOf(message, ALLOWED)).toEqual({ output, comment: { body: output } });
    }
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  `Return this instead:\n${fenced({ status: 'ok' })}`,
  `Change the config to:\n${fenced({ input: 'src', output: 'dist' })}`,
  `Set this:\n${fenced({ output: 'dist' })}\nThen build again.`,
  JSON.stringify({ name: 'app', status: 'ok' }),
  '{"output": "cut sho',
  '42',
])('JSON that is no answer is posted as prose: %j', (message) => {
  expect(resultOf(message, ALLOWED)).toEqual({ output: message, comment: { body: message } });
});

const status = { state: 'failure', description: 'A bug.' };
const verdict = { output: 'Bug.', post_comment: true, status };

test.each([
  `${fenced(verdict)}\nLet me know if you need more.`,
  fenced(verdict).replace('json', ''),
  `Bug.\n${fenced({ status })}`,
  JSON.stringify({ comment: { body: 'Bug.' }, status, metadata: {} }),
])('a failing verdict is not lost to its wrapping: %j', (message) => {
  expect(resultOf(message, ALLOWED)).toEqual({ output: 'Bug.', comment: { body: 'Bug.' }, status });
});

test('an agent can give a verdict without commenting', () => {
  expect(resultOfJson({ post_comment: false, status })).toEqual({ output: '', status });
});

test('an agent can label without commenting', () => {
  const answer = { output: 'A bug.', post_comment: false, labels, status: null };
  expect(resultOfJson(answer)).toEqual({ output: 'A bug.', labels });
  expect(resultOfJson({ labels })).toEqual({ output: '', labels });
});

test('a comment goes to the target that the agent names', () => {
  const { comment } = resultOfJson({ output: 'Hi', comment_target: 'issue:7' });
  expect(comment).toEqual({ body: 'Hi', target: 'issue:7' });
});

test("a worker's own result format is understood, and its comment fills `output`", () => {
  expect(resultOfJson({ comment: { body: 'Hi' } })).toEqual({ output: 'Hi', comment: { body: 'Hi' } });
  expect(resultOfJson({ comment: 'Hi' })).toEqual({ output: 'Hi', comment: { body: 'Hi' } });
});

test('malformed and forbidden actions pass on to be reported, but a claimed cost does not', () => {
  const actions = { status: 'green', commit: { diff: '+1' }, comment: 7 };
  const answer = { output: 'Hi', ...actions, metadata: { cost_usd: -5 } };
  expect(resultOfJson(answer)).toEqual({ output: 'Hi', ...actions });
});

test('prose is only output where comments are not allowed', () => {
  expect(resultOf('Hi', { status: {} })).toEqual({ output: 'Hi' });
});

test('with nothing allowed, even JSON stays output for the next task in a chain', () => {
  const message = JSON.stringify({ labels });
  expect(resultOf(message, {})).toEqual({ output: message });
});
