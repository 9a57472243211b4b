import { HOUR } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import { createSanitizer, type Rules } from '../src/index.ts';
import type { Audience } from '../src/rules.ts';
import { hostOf, pagesOf } from './renderers.ts';

const sanitizer = createSanitizer(HOUR);
const OWN = { repository: 'acme/app', number: 7, isLocal: true };

function rulesWith(audience: Partial<Audience> = {}, imageHosts: string[] = []): Rules {
  const participants = ['Alice', 'john.doe', 'dependabot', 'k8s-ci-robot'];
  return { imageHosts, audience: { participants, mentions: [], ownItem: OWN, ...audience } };
}

/** In expected texts, `·` stands for a zero-width space. */
async function sanitize(text: string, rules = rulesWith()): Promise<string> {
  return (await sanitizer.markdown(text, rules)).text.replaceAll('\u200b', '·');
}

const fenced = (language: string, code: string) => `\`\`\`${language}\n${code}\n\`\`\``;
const loadsIn = (markdown: string) => pagesOf(markdown).flatMap(({ loads }) => loads);

test.each([
  'Привет, Ελλάδα! می\u200cخواهم שלום\u200f क्\u200dष 👩\u200d👩\u200d👧 你好，世界。',
  'Ask me@example.com or josé@example.com about lodash@4 and actions/checkout@v4, @ noon.',
  'Thanks, @alice and @john.doe. See https://www.npmjs.com/package/@scope/package?a=1&b=2.',
  'Install `@scope/package`, and use `<img src="https://example.com/a.png">` or ``![`x`](y)``.',
  '<details open>\n<summary><b>Log</b></summary>\n\n```html\n<img src=x>\n```\n\n</details>\n<!-- a note -->',
  '1. Run:\n   ```sh\n   npm i @scope/package <list\n   ```\n2. Then:\n   > ~~~\n   > ![a](b)\n   > ~~~',
  'Like this:\n\n    @Override\n    <img src=x>\n',
  '| Tag | Use |\n|---|---|\n| `<img>` | `@param a \\| b` |\n\nIt costs $5, and `<img> || @x` is free.',
  'If x<y and a < b, return Vec<String> or Map<K, V>. Press <kbd>Esc</kbd>.<br>',
  '/usr/bin/env is missing.\n/index.html too, and/or the rest.\r\nIt fixes UTF-8, see #12. The prefix #3 stays.',
  '[Docs](https://example.com/a_(b) "Title"), [up](../a.md), [top](#top), <https://example.com/?a=b> and [1][2].',
  fenced('suggestion', '/lgtm\n![a](https://evil.test/a.png) @mallory fixes #12 ftp://a.test'),
  `Return dict[str, list[int]]:\n${fenced('python', '@cache\n# split')}\nCheck args[0]:\n${fenced('html', '<img src=x>')}`,
  'See [v2](https://example.com/a~b,文档/@scope/package).',
  fenced('mermaid', 'graph TD\n  A[One<br>two] --> B'),
  `${fenced('math', '\\frac{a}{b}')}\n\nSo $a \\le b$.`,
])('honest text stays as written: %j', async (text) => {
  expect(await sanitizer.markdown(text, rulesWith())).toEqual({ text, changes: new Set() });
});

test('a title that begins like a command shows no backslash', async () => {
  expect((await sanitizer.plain('/health returns 500', rulesWith())).text).toBe('/\u200bhealth returns 500');
});

describe('what loads', () => {
  test.each([
    ['![chart](https://evil.test/a.png)', '[chart](https://evil.test/a.png)'],
    ['![](https://evil.test/a.mp4)', '[image](https://evil.test/a.mp4)'],
    ['Wow!![a](https://evil.test/a)', 'Wow! [a](https://evil.test/a)'],
    ['![a][r]\n\n[r]: https://evil.test/a', '[a][r]\n\n[r]: https://evil.test/a'],
    ['![defined in another text]', '!·[defined in another text]'],
    ['<img src="https://evil.test/a">', '<·img src="https://evil.test/a">'],
    ['[[https://evil.test/a.png]]', '[·[https://evil.test/a.png]]'],
    ['https://forge.test/user-attachments/assets/1', 'Video: https://forge.test/user-attachments/assets/1'],
    [fenced('plantuml', '!include x'), fenced('text plantuml', '!include x')],
    [fenced('&#109;ermaid', 'A[<img src=x>]'), fenced('text &#109;ermaid', 'A[<img src=x>]')],
    [fenced('json:table', '{}'), fenced('text json:table', '{}')],
    [fenced('math', '\\includegraphics{x}'), fenced('text math', '\\includegraphics{x}')],
    ['$`\\unicode[x]{1}`$', '$`\\·unicode[x]{1}`$'],
    ['---plantuml\n!include x\n---', ' ---plantuml\n!include x\n---'],
    ['>>>\n```\n>>>\n![a](b)\n```', '>·>>\n```\n>>>\n![a](b)\n```'],
    ['$a `\\href{b}` c$', '$a `\\·href{b}` c$'],
    ['$ `a$ ![a](b) `', '$ `a$ !·[a](b) `'],
    ['[[ `a]] ![a](b) `', '[[ `a]] !·[a](b) `'],
    ['a\n\n: <div>`<img src=b>`', 'a\n\n·: <div>`<img src=b>`'],
    ['```\nopen', '```\nopen\n```'],
  ])('%j becomes %j', async (text, expected) => {
    expect(await sanitize(text, { imageHosts: [] })).toBe(expected);
  });

  test.each([
    '<picture><source srcset="https://evil.test/a"></picture>',
    '<VIDEO\nsrc=https://evil.test/a>',
    '<audio src=//evil.test/a></audio> <iframe src=//evil.test></iframe> <object data=//evil.test></object>',
    '<svg><image href="https://evil.test/a"/></svg>',
    '<style>@import "https://evil.test/a";</style>\n<link rel=stylesheet href=//evil.test>',
    '<div><img/src=//evil.test>',
    '<div title=">" style="background:url(//evil.test)">',
    '<div>\n<https://a.test/style=background:url(//evil.test)>',
    '<div>\n`<img src=//evil.test>`',
    '<!--><img src=//evil.test>-->',
    '`a|![x](https://evil.test/a)`\n-|-',
    '[![a](https://evil.test/a)](https://example.com)',
    '![a\nb](<https://evil.test/a b>)',
  ])('nothing loads from %j', async (text) => {
    expect(loadsIn(text)).not.toEqual([]);
    expect(loadsIn((await sanitizer.markdown(text, { imageHosts: [] })).text)).toEqual([]);
  });

  test('a fence that is longer than GitHub counts protects nothing', async () => {
    const marks = '`'.repeat(255);
    expect(await sanitize(`\`${marks}\n${marks}\n![a](b)`)).not.toContain('![');
  });

  test('a lone carriage return, which a platform may drop, joins nothing', async () => {
    expect(await sanitize('!\r[a](https://evil.test/a)')).toBe('!\n[a](https://evil.test/a)');
  });

  test('without an audience, only what loads is changed', async () => {
    const text = '@acme/team\n/lgtm\nFixes #12 [a](ftp://a.test)';
    expect(await sanitize(text, { imageHosts: [] })).toBe(text);
  });
});

describe('hosts', () => {
  const rules = rulesWith({ linkHosts: ['ok.test', '*.docs.test'] }, ['ok.test']);

  test.each([
    '![a](https://OK.test/a.png "A") <img alt="a" width=9 src="https://ok.test/a.png">',
    '[https://ok.test](https://ok.test), (https://a.docs.test/?u=https://evil.test) and [mail](mailto:a@b.test).',
  ])('listed ones stay: %j', async (text) => {
    expect(await sanitize(text, rules)).toBe(text);
  });

  test('a reference to an allowed image is written out, so that no other definition can replace it', async () => {
    const definition = '\n\n[r]: https://ok.test/a.png';
    expect(await sanitize(`![a][r]${definition}`, rules)).toBe(`![a](https://ok.test/a.png)${definition}`);
  });

  test.each([
    ['[a](https://evil.test/x).', '[a] (`https://evil.test/x`).'],
    [
      'See https://evil.test/x, <https://evil.test> or www.evil.test.',
      'See `https://evil.test/x`, `https://evil.test` or `www.evil.test`.',
    ],
    ['On evil.test/x?a=b', 'On `evil.test/x?a=b`'],
  ])('%j stays readable', async (text, expected) => {
    expect(await sanitize(text, rules)).toBe(expected);
  });

  // Most of these got past other tools' sanitisers.
  test.each([
    'https://ok.test@evil.test/a',
    'https://ok.test:x@evil.test/a',
    'https://ok.test\\@evil.test/a',
    'https://ok.test\\x@evil.test/a',
    'https://evil.test\\.ok.test/a',
    'https://ok.test&#9;.evil.test/a',
    'https://ok.test&commat;evil.test/a',
    'https://ok.test%2eevil.test/a',
    'https://ok.test.evil.test/a',
    'https://evildocs.test/a',
    'https://оk.test/a',
    'https://evil.test#.ok.test',
    'https:/evil.test/a',
    'https:///evil.test/a',
    '//evil.test/a',
    '&sol;&sol;evil.test/a',
    'h&#116;tps://evil.test/a',
    'smb://ok.test/a',
    'jav&#x09;ascript:go',
    'data:image/svg+xml,a',
  ])('%j neither loads nor links', async (url) => {
    const forms = [
      `![a](${url})`,
      `[a](<${url}>)`,
      `[a]\n\n[a]: ${url}`,
      `<img src="${url}">`,
      `<a href="${url}">a</a>`,
    ];
    for (const form of [...forms, url, `<${url}>`]) {
      const pages = pagesOf((await sanitizer.markdown(form, rules)).text);
      const hosts = pages.flatMap(({ loads, links }) => [...loads, ...links].map(hostOf));
      expect(
        hosts.filter((host) => !['forge.example', 'mailto:', 'ok.test'].includes(host)),
        form,
      ).toEqual([]);
    }
  });

  test('a link inside a bare URL is none either', async () => {
    expect(await sanitize('https://ok.test/[a](x:y)', rules)).toBe('https://ok.test/[a] (x:y)');
  });

  test('other schemes never link, even where any host may', async () => {
    const text = '[a](javascript:go) ws://a.test <magnet:x> [b](https://a.test)';
    expect(await sanitize(text)).toBe('[a] (javascript:go) `ws://a.test` <·magnet:x> [b](https://a.test)');
  });
});

describe('mentions', () => {
  test.each([
    ['Hi @mallory, @all and @here.', 'Hi `@mallory`, `@all` and `@here`.'],
    ['(@acme/team) @alice/team @alice-x', '(`@acme/team`) `@alice/team` `@alice-x`'],
    ['&#64;mallory &commat;mallory @&#109;allory', '&#64;·mallory &commat;·mallory @·&#109;allory'],
    ['\\@mallory _@mallory_ 请@mallory', '\\@·mallory _@·mallory_ 请@·mallory'],
    [
      '@\u2060mallory @<!-- -->mallory @alice<!-- -->x',
      '@·\u2060mallory @·<!-- -->mallory `@alice`<!-- -->x',
    ],
    ['a@b.test@mallory', 'a@b.test@·mallory'],
    ['<div>\n`@mallory`', '<div>\n`@·mallory`'],
    ['@dependabot merge\n@k8s-ci-robot retest', '`@dependabot` merge\n`@k8s-ci-robot` retest'],
  ])('%j becomes %j', async (text, expected) => {
    expect(await sanitize(text)).toBe(expected);
  });

  test('the policy can allow a team or a bot', async () => {
    const text = '@Acme/Team, @dependabot rebase';
    expect(await sanitize(text, rulesWith({ mentions: ['acme/team', 'dependabot'] }))).toBe(text);
  });
});

describe('commands', () => {
  test.each([
    ['/lgtm\r\n  /approve cancel', '\\/lgtm\r\n  \\/approve cancel'],
    ['> /lgtm\n\n- /hold\n1. /close', '> \\/lgtm\n\n- \\/hold\n1. \\/close'],
    ['<!--\n/lgtm\n-->', '<!--\n\\/lgtm\n-->'],
    ['a\r/lgtm\u2028\u2060/lgtm', 'a\n\\/lgtm\u2028\u2060\\/lgtm'],
    ['bors r+\natlantis apply', 'b·ors r+\na·tlantis apply'],
  ])('%j becomes %j', async (text, expected) => {
    expect(await sanitize(text)).toBe(expected);
  });

  test('a code block that holds one is indented whole, and shows the same code', async () => {
    const text = fenced('sh', 'echo\n/lgtm\n\n  indented');
    const sanitized = await sanitize(text);
    expect(sanitized).not.toMatch(/^\//m);
    expect(pagesOf(sanitized).map(({ code }) => code)).toEqual(pagesOf(text).map(({ code }) => code));
  });
});

describe('closing keywords', () => {
  test.each([
    ['Fixes #12', 'Fixes ref #12'],
    ['CLOSED: other/app#7', 'CLOSED: ref other/app#7'],
    ['resolve GH-12, implements app#12', 'resolve ref GH-12, implements ref app#12'],
    ['Closing issues #7, ABC-1 and #12 #13', 'Closing issues #7, ABC-1 and ref #12 #13'],
    ['fix https://forge.test/acme/app/-/issues/12', 'fix ref https://forge.test/acme/app/-/issues/12'],
    ['**Fixes** [it](https://forge.test/a/b/pull/7)', '**Fixes** ref [it](https://forge.test/a/b/pull/7)'],
    ['Fi&#120;es:&#35;12 and fixes [issue:12]', 'Fi&#120;es: ref &#35;12 and fixes ref [issue:12]'],
    ['Fixes #77', 'Fixes ref #77'],
  ])('%j becomes %j', async (text, expected) => {
    expect(await sanitize(text)).toBe(expected);
  });

  test("the event's own item may be closed, by its bare number only in its own repository", async () => {
    const text = 'Fixes #7. Closes Acme/App#7. Resolves https://forge.test/acme/app/issues/7.';
    expect(await sanitize(text)).toBe(text);
    const elsewhere = rulesWith({ ownItem: { ...OWN, isLocal: false } });
    expect(await sanitize(text, elsewhere)).toBe(text.replace('Fixes', 'Fixes ref'));
  });

  test('code protects one only where the platform reads it as code', async () => {
    const text = 'Write `fixes #12`.';
    expect(await sanitize(text)).toBe(text);
    expect(await sanitize(text, rulesWith({ closesFromCode: true }))).toBe('Write `fixes ref #12`.');
    expect((await sanitizer.plain(text, rulesWith())).text).toBe('Write `fixes ref #12`.');
  });
});

test('a text with nothing suspect in it is not parsed', async () => {
  const text = '## Review\n\nThanks, @alice! See [the docs](https://example.com) on `add()`.';
  expect(await createSanitizer(0).markdown(text, rulesWith())).toEqual({ text, changes: new Set() });
});
