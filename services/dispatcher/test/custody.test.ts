import { expect, test } from 'vitest';
import { createCustody } from '../src/custody.ts';

test.each([
  ['lose', false],
  ['shutDown', false],
  ['cancel', true],
] as const)('before its runner is known, %s stops an adopted run: %s', async (interruption, stops) => {
  const custody = createCustody({ taskId: 'task', token: 'token', askedAt: performance.now() }, true);

  custody[interruption]();

  expect([custody.signal.aborted, await custody.mayStart()]).toEqual([stops, false]);
});
