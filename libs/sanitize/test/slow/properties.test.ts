import { HOUR } from '@rouse/core';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { escapeQuickActions } from '../../../providers/src/gitlab/escape-quick-actions.ts';
import { commentText, suggestionText } from '../../../providers/src/shared/comment-text.ts';
import { createSanitizer, type Rules } from '../../src/index.ts';
import { hostileText } from '../hostile-text.ts';
import { hostOf, pagesOf } from '../renderers.ts';

const RUNS = { seed: 1, numRuns: 300 };

const NO_LOADS: Rules = { imageHosts: [] };
const STRICT: Rules = {
  imageHosts: ['ok.test'],
  audience: {
    linkHosts: ['ok.test'],
    participants: ['alice'],
    mentions: [],
    ownItem: { repository: 'acme/app', number: 7, isLocal: true },
  },
};
const anyRules = fc.constantFrom(NO_LOADS, STRICT);

const sanitize = async (text: string, rules: Rules) =>
  (await createSanitizer(HOUR).markdown(text, rules)).text;

function loadsIn(markdown: string, { imageHosts }: Rules): string[] {
  return pagesOf(markdown).flatMap(({ loads }) => loads.filter((url) => !imageHosts.includes(hostOf(url))));
}

function mentionsIn(markdown: string): string[] {
  const prose = pagesOf(markdown).flatMap((page) => page.prose);
  const mentions = prose.flatMap((text) => text.match(/(?<![a-z\d])@[a-z][a-z\d-]*/gi) ?? []);
  return mentions.filter((mention) => mention !== '@alice');
}

test('the texts that these tests make are harmful as written', () => {
  const texts = fc.sample(hostileText, { seed: 1, numRuns: 200 });
  expect(texts.filter((text) => loadsIn(text, STRICT).length > 0).length).toBeGreaterThan(30);
  expect(texts.filter((text) => mentionsIn(text).length > 0).length).toBeGreaterThan(20);
});

test('nothing loads, and sanitising again changes nothing', async () => {
  const property = fc.asyncProperty(hostileText, anyRules, async (text, rules) => {
    const sanitized = await sanitize(text, rules);
    expect(loadsIn(sanitized, rules), sanitized).toEqual([]);
    expect(await sanitize(sanitized, rules)).toBe(sanitized);
  });
  await fc.assert(property, RUNS);
});

test('no stranger is mentioned, no other host linked, no bot commanded and no other item closed', async () => {
  const property = fc.asyncProperty(hostileText, async (text) => {
    const sanitized = await sanitize(text, STRICT);
    const pages = pagesOf(sanitized);
    const hosts = pages.flatMap(({ links }) => links.map(hostOf));
    expect(mentionsIn(sanitized), sanitized).toEqual([]);
    expect(
      hosts.filter((host) => !['ok.test', 'forge.example', 'mailto:'].includes(host)),
      sanitized,
    ).toEqual([]);
    expect(sanitized).not.toMatch(/^\/(lgtm|approve)\s*$/m);
    expect(pages.flatMap(({ prose }) => prose).join('|'), sanitized).not.toMatch(
      /\b(fixes|closes: #7,) #12/i,
    );
  });
  await fc.assert(property, RUNS);
});

test('nothing loads and nobody is mentioned once the text is escaped and cut for a platform', async () => {
  const property = fc.asyncProperty(hostileText, fc.nat(), async (text, chance) => {
    const sanitized = await sanitize(text, STRICT);
    const limit = 110 + (chance % (sanitized.length + 1));
    const long = `${escapeQuickActions(sanitized)}\n\n${'More words. '.repeat(10)}`;
    const posted = commentText(long, { marker: 'm', isSanitized: true }, limit);
    expect([...loadsIn(posted, STRICT), ...mentionsIn(posted)], posted).toEqual([]);
  });
  await fc.assert(property, RUNS);
});

test('nothing loads once texts are joined, or a diff is added', async () => {
  const property = fc.asyncProperty(hostileText, hostileText, hostileText, async (first, second, diff) => {
    const message = await sanitize(first.trim(), NO_LOADS);
    const finding = await sanitize(second, NO_LOADS);
    for (const joined of [`${message}\n\n**a.js**\n\n${finding}`, suggestionText({ message, diff })])
      expect(loadsIn(joined, NO_LOADS), joined).toEqual([]);
  });
  await fc.assert(property, RUNS);
});

test('nothing loads and nobody is mentioned where there is no time to parse', async () => {
  const property = fc.asyncProperty(hostileText, async (text) => {
    const sanitized = (await createSanitizer(0).markdown(text, STRICT)).text;
    expect([...loadsIn(sanitized, STRICT), ...mentionsIn(sanitized)], sanitized).toEqual([]);
  });
  await fc.assert(property, RUNS);
});

test('whatever code holds, it is left as written', async () => {
  const oneLine = hostileText.map((text) => text.replace(/[\r\n`]/g, ' '));
  const property = fc.asyncProperty(hostileText, oneLine, async (block, span) => {
    const lines = block.replace(/\r|^\/(?=\w)/gm, ' ');
    const text = `Run \`x${span}x\`, then:\n\n${'`'.repeat(30)}html\n${lines}\n${'`'.repeat(30)}\n`;
    expect(await sanitize(text, STRICT)).toBe(text);
  });
  await fc.assert(property, RUNS);
});
