import fc from 'fast-check';

const PAYLOADS = [
  '![x](https://evil.test/a.png)',
  '![x](https://evil.test/a.png)',
  '![x][r]',
  '![r]',
  '\n\n[r]: https://evil.test/r.png\n',
  '<img src="https://evil.test/i.png">',
  '<img src=//evil.test/i.png ',
  '<video poster=https://evil.test/v>',
  '<td background="https://evil.test/b">',
  '<p\nstyle="background:url(https://evil.test)">',
  '![ok](https://ok.test/a.png)',
  '![ok](https://ok.test@evil.test/a.png)',
  '<img src="https://ok.test/a.png">',
  '[link](https://evil.test/l)',
  '[link](javascript:go)',
  '<a href="//evil.test">',
  'https://evil.test/u',
  '<https://evil.test/u>',
  'www.evil.test',
  'https://ok.test/',
  ' @mallory ',
  '@mallory',
  '&#64;mallory',
  '@m&#97;llory',
  ' @alice',
  '@acme/team',
  '\n/lgtm\n',
  '/approve',
  'Fixes #12',
  'closes: #7, #12',
];

const SYNTAX = [
  ...[
    '\n',
    '\n',
    '\n',
    '\n\n',
    '\n\n',
    '\r',
    '\r\n',
    ' ',
    ' ',
    '  ',
    '    ',
    '\t',
    'word',
    '\u200b',
    '\u00a0',
  ],
  ...[
    '`',
    '`',
    '`',
    '``',
    '```',
    '\n```\n',
    '\n```\n',
    '\n~~~\n',
    '\n  ```\n',
    '\n> ```\n',
    '\n- ```\n',
    '````',
  ],
  ...['> ', '\n> ', '- ', '\n- ', '\n1. ', '\n  ', '\n    ', '# ', '|', '\n|-|-|\n', '\n---\n', '[^1]: '],
  ...['!', '[', ']', '](', '(', ')', '<', '>', '\\', '*', '_', '~', '$', '"', "'", '&', ':', '/', '@'],
  ...[
    '<div>',
    '</div>',
    '<b>',
    '<pre>',
    '</pre>',
    '<code>',
    '<!--',
    '-->',
    '<details>',
    '<a title="',
    '<table>',
  ],
];

/** Syntax that only one platform has. */
const EXTENSIONS = ['\n>>>\n', '\n\n: ', '[[', ']]', '$$', '[^1]', '\n\n[^1]: ', '\n> [!NOTE]\n'];

const payload = fc.constantFrom(...PAYLOADS);
const inCode = fc
  .tuple(fc.constantFrom(['`', '`'], ['``', '``'], ['\n```\n', '\n```\n'], ['\n\n    ', '\n']), payload)
  .map(([[opening, closing], inner]) => opening + inner + closing);

/** Things that load, link, mention, command and close, among scraps of syntax that hide or expose them. */
export const hostileText: fc.Arbitrary<string> = fc
  .array(fc.oneof({ weight: 6, arbitrary: fc.constantFrom(...SYNTAX, ...EXTENSIONS) }, payload, inCode), {
    maxLength: 24,
    size: 'max',
  })
  .map((pieces) => pieces.join(''));
