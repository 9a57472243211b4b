import { expect, it } from 'vitest';
import { load, WORKER } from './load.ts';

const worker = (text: string) => load({ 'workers/w.yml': text });
const MAY_PUSH = 'policy: { pull_request: { allow: true } }';

it.each([
  ['no', false, undefined],
  ['true', true, undefined],
  ['{ submodules: false }', true, undefined],
  ['{ depth: 50 }', true, { depth: 50 }],
  ['{ depth: full, submodules: yes }', true, { depth: 0, submodules: [] }],
  ['{ submodules: acme/lib }', true, { submodules: ['acme/lib'] }],
  [
    '{ depth: 0, submodules: [acme/.github, group/sub/lib] }',
    true,
    { depth: 0, submodules: ['acme/.github', 'group/sub/lib'] },
  ],
])('reads checkout: %s', (written, checkout, options) => {
  const { workers, said } = worker(`${WORKER}checkout: ${written}`);
  expect([said, workers[0]?.checkout, workers[0]?.checkoutOptions]).toEqual([[], checkout, options]);
});

it.each([
  ['maybe', /must be true, false, or a mapping/],
  ['{ depth: -1 }', /depth.*(number|full)/],
  ['{ dept: 1 }', /depth/],
  ['{ submodules: [lib] }', /acme\/lib/],
  ['{ submodules: [acme/../other] }', /acme\/lib/],
  ['{ submodules: ["acme/*"] }', /acme\/lib/],
  ['{ submodules: [https://example.com/acme/lib] }', /acme\/lib/],
])('says what is wrong with checkout: %s', (written, expected) => {
  expect(worker(`${WORKER}checkout: ${written}`).said).toEqual([expect.stringMatching(expected)]);
});

it.each([
  [WORKER, /Add "checkout: true"/],
  ['endpoint: http://127.0.0.1:8080\n', /An endpoint has no checkout/],
  ['agent: claude\ncheckout: true\ndocker: { cwd: tools }\n', /Remove "docker.cwd"/],
])('warns that %j can open no pull request', (text, expected) => {
  expect(worker(text + MAY_PUSH).said).toEqual([expect.stringMatching(expected)]);
});
