import fc from 'fast-check';
import { expect, test } from 'vitest';
import { renderMarkdown } from '../src/shared/render-markdown.ts';
import { splitMarkdown } from '../src/shared/split-markdown.ts';
import { mrkdwn } from '../src/slack/mrkdwn.ts';

const split = (text: string, limit: number) => [...splitMarkdown(text, limit, (part) => part.length)];
const PIECES = [
  '\n',
  '\n\n',
  ' ',
  '    ',
  '```',
  '`',
  '**',
  '_',
  '> ',
  '- ',
  '1. ',
  '# ',
  '|',
  '[',
  '](',
  ')',
  '<',
  '>',
  '&',
  '\\',
  '<!here>',
  '<@U1>',
  'https://a.example/',
  '😀',
  'Z',
];
const markdown = fc
  .array(fc.constantFrom(...PIECES), { maxLength: 200, size: 'max' })
  .map((pieces) => pieces.join(''));
const count = (text: string) => text.split('Z').length - 1;

test('text is cut at a paragraph before a line, and at a line before a word', () => {
  expect(split('one two three\n\nfour\nfive six', 22)).toEqual(['one two three\n\n', 'four\nfive six']);
  expect(split('one two three\nfour five six', 22)).toEqual(['one two three\n', 'four five six']);
});

test('an emoji of several code points stays whole', () => {
  const family = '👩‍👩‍👧';
  expect(split(family.repeat(5), 20)).toEqual([family.repeat(2), family.repeat(2), family]);
});

test('a code block that is cut is closed and reopened', () => {
  const lines = Array.from({ length: 60 }, (_, index) => `line(${index});`);
  const parts = split(`\`\`\`ts\n${lines.join('\n')}\n\`\`\``, 200);
  expect(parts.length).toBeGreaterThan(3);
  for (const part of parts) expect(part).toMatch(/^```ts\n[^`]+\n```$/);
  expect(parts.join('\n').match(/line\(\d+\);/g)).toEqual(lines);
});

test('any text is split within the limit, with nothing lost', () => {
  const lengthOf = (part: string) => renderMarkdown(part, mrkdwn).length;
  fc.assert(
    fc.property(markdown, (text) => {
      const parts = [...splitMarkdown(text, 300, lengthOf)];
      expect(parts.filter((part) => lengthOf(part) > 300 || !part.isWellFormed())).toEqual([]);
      expect(count(parts.join(''))).toBeGreaterThanOrEqual(count(text));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('no Markdown becomes a mention', () => {
  fc.assert(
    fc.property(markdown, (text) => {
      expect(renderMarkdown(text, mrkdwn)).not.toMatch(/<(?!https:\/\/)/);
    }),
    { seed: 1, numRuns: 1000 },
  );
});

test('quotes nested thousands deep still arrive', () => {
  expect(renderMarkdown(`${'>'.repeat(3990)} deep`, mrkdwn)).toContain('deep');
});
