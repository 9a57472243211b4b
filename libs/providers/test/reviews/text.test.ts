import { createSanitizer } from '@rouse/sanitize';
import fc from 'fast-check';
import MarkdownIt from 'markdown-it';
import { type DefaultTreeAdapterTypes, parseFragment } from 'parse5';
import { expect, test } from 'vitest';
import { REVIEW_FORMAT } from '../../src/github/review-request.ts';
import { hasMarker } from '../../src/shared/markers.ts';
import type { Draft, NewFinding } from '../../src/shared/reviews/draft.ts';
import { summaryText } from '../../src/shared/reviews/summary-text.ts';
import { findingsOfSummary, findingTag } from '../../src/shared/reviews/tags.ts';

const renderer = new MarkdownIt({ html: true });

function loads(markdown: string): boolean {
  const hasSource = (node: DefaultTreeAdapterTypes.Node): boolean =>
    ('attrs' in node && node.attrs.some(({ name }) => name === 'src')) ||
    ('childNodes' in node && node.childNodes.some(hasSource));
  return hasSource(parseFragment(renderer.render(markdown)));
}

function summaryOf(
  body: string,
  findings: Partial<NewFinding>[],
  maxLength = REVIEW_FORMAT.maxLength,
): string {
  const draft: Draft = {
    markers: { marker: 'm' },
    commit: 'a'.repeat(40),
    body,
    verdict: 'comment',
    notices: [],
    inline: [],
    inBody: findings.map((finding, index) => ({
      side: 'RIGHT',
      body: '',
      tag: { id: String(index), path: finding.path, words: '' },
      ...finding,
    })),
    posted: { summaries: [], threads: [] },
    previousBody: '',
    hasNews: true,
    repeats: 0,
  };
  return summaryText(draft, { ...REVIEW_FORMAT, maxLength }).text;
}

const IMAGE = '<img src=//a.example>';
const FORGED_TAG = findingTag({ id: 'forged', words: '' });
const PIECES = [
  ...['\n', '\n\n', '\r', ' ', '    ', '- ', '> ', '`', '``', '```', '````', '~~~', '\\', 'text', '**'],
  ...[
    '<pre>',
    '</pre>',
    '<!--',
    '-->',
    '<?',
    '?>',
    '<div>',
    "<div><img alt='",
    "' src=//a.example ",
    '<script>',
  ],
  ...[IMAGE, `\`${IMAGE}\``, '![x]', '![x](//a.example)', '[x]: //a.example', FORGED_TAG],
];
const anyText = fc.array(fc.constantFrom(...PIECES), { maxLength: 7 }).map((pieces) => pieces.join(''));

async function sanitized(text: string): Promise<string> {
  return (await createSanitizer().markdown(text, { imageHosts: [] })).text;
}

test('sanitised texts load nothing when joined, whatever their paths and suggestions', async () => {
  const finding = fc.record({
    body: anyText,
    path: anyText,
    suggestion: fc.option(anyText, { nil: undefined }),
  });
  const findings = fc.array(finding, { minLength: 1, maxLength: 4 });
  const property = fc.asyncProperty(anyText, findings, async (body, written) => {
    const clean = await Promise.all(
      written.map(async (each) => ({ ...each, body: await sanitized(each.body) })),
    );
    const text = summaryOf(await sanitized(body), clean);
    expect(loads(text), text).toBe(false);
    expect(findingsOfSummary(text).map(({ tag }) => tag.id)).toEqual(
      written.map((_, index) => String(index)),
    );
  });
  await fc.assert(property, { seed: 13, numRuns: 200 });
});

test.each([
  ['an open tag', '<pre>', `\`${IMAGE}\``],
  ['an open attribute', "<div><img alt='", "`' src=//a.example `"],
  ["a link's definition", '[x]: //a.example', '![x]'],
  ['an open code block', '```', `\`\`\`\n${IMAGE}\n\`\`\``],
])('%s in one finding does not expose what is in the next', (_what, first, second) => {
  expect(loads(`${first}\n\n${second}`)).toBe(true);
  expect(loads(summaryOf('', [{ body: first }, { body: second }]))).toBe(false);
});

test('ordinary Markdown is joined as it was written', () => {
  const body =
    '> Quoted\n\n- a `<b>` list\n\n<details><summary>More</summary>\n\n```js\na < b\n```\n\n</details>';
  expect(summaryOf(body, [{ body: 'Finding.' }]).startsWith(`${body}\n\n`)).toBe(true);
});

test('a cut at any length keeps the marker, and exposes no code', () => {
  const span = `\`${IMAGE} ${'long '.repeat(40)}\` `;
  for (const body of [span.repeat(50), `${span}\n\n`.repeat(50), '`'.repeat(9000)]) {
    for (let maxLength = 4000; maxLength < 4250; maxLength += 10) {
      const text = summaryOf(body, [{ body }], maxLength);
      expect([text.length <= maxLength, hasMarker(text, 'm'), loads(text)]).toEqual([true, true, false]);
      expect(text).toContain('Cut here');
    }
  }
});
