import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { SECOND } from '@rouse/core';
import type { Credential } from './api.ts';
import { type Settings, webUrlOf } from './settings.ts';

/** The token of GitHub's CLI for the configured host. Without the CLI or a login there is none. */
export function createCliCredential(settings: Settings): Credential {
  let known: string | undefined;

  async function ask(signal?: AbortSignal): Promise<string | undefined> {
    try {
      const args = ['auth', 'token', '--hostname', new URL(webUrlOf(settings)).host];
      const { stdout } = await promisify(execFile)('gh', args, { signal, timeout: 10 * SECOND });
      return stdout.trim() || undefined;
    } catch {
      return undefined;
    }
  }

  return {
    async token(signal) {
      known ??= await ask(signal);
      return known;
    },
    discard() {
      known = undefined;
    },
  };
}
