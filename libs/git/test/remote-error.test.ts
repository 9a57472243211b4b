import { PermanentError } from '@rouse/core';
import { expect, test } from 'vitest';
import { remoteError } from '../src/push/remote-error.ts';
import { GitError } from '../src/run-git.ts';

test.each([
  ['The requested URL returned error: 502', false],
  ['SSL certificate problem: self-signed certificate', true],
  ['server certificate verification failed. CAfile: none', true],
])("git's error is sorted by its cause, and not by the repository's name: %s", (cause, isPermanent) => {
  const stderr = `fatal: unable to access 'https://forge.test/acme/certificates.git/': ${cause}`;
  const error = remoteError('fetch', new GitError('fetch', 128, Buffer.alloc(0), stderr), []);
  expect(error instanceof PermanentError).toBe(isPermanent);
});
