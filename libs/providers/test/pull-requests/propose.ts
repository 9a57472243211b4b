import { type PullRequestAction, pullRequest, sectionOf, writtenPolicySchema } from '@rouse/actions';
import { type ActionContext, type Change, createMask, type Destination, type Platform } from '@rouse/core';
import { expect } from 'vitest';
import {
  createGitRepository,
  type FileChanges,
  type GitRepository,
} from '../../../../test/stand-ins/git/repository.ts';
import { runGit } from '../../../../test/stand-ins/git/run-git.ts';
import type { Sent } from '../../../../test/support/api.ts';
import { contextFor, deliveryOf, drive } from '../drive-platform.ts';
import { secretsOf } from '../github-setup.ts';

export const SECRET = 'a-secret-that-rouse-knows';

export type Edit = Pick<Change, 'base' | 'patch'> & { tree?: string };

/** A worker's edit of a commit. It is made in a copy, so that the server has none of its objects. */
export function editOf(git: GitRepository, revision: string, files: FileChanges): Required<Edit> {
  const base = git.sha(revision) ?? '';
  const copy = createGitRepository({ hiddenRefs: 'refs/none' });
  try {
    copy.run('fetch', '--quiet', git.dir, `${base}:refs/heads/main`);
    copy.commit(files);
    const patch = runGit(copy.dir, ['diff', '--binary', '--full-index', '--no-renames', base, 'main']);
    return { base, patch, tree: copy.tree('main') };
  } finally {
    copy.remove();
  }
}

interface Asked extends Partial<Pick<PullRequestAction, 'title' | 'body'>> {
  /** As in a worker's file. */
  policy?: object;
}

/** Performs `pull_request` actions as the responder does. */
export function proposerFor(platform: Platform, secrets: Record<string, string>) {
  const driven = drive(platform, secretsOf(secrets));

  async function eventOf({ body, headers }: Sent) {
    const { event } = await driven.receive(deliveryOf(String(body), headers));
    if (!event) throw new Error('the delivery gave no event');
    return { ...event, platform: platform.name };
  }

  /** Its summary lists one harmless file, so whatever is refused is refused by the handler. */
  function propose(about: Sent | Destination, { base, patch }: Edit, asked: Asked = {}) {
    const { title = 'Fix add()', body = 'It subtracted.', policy: written } = asked;
    const policy = sectionOf(writtenPolicySchema.parse({ pull_request: written }), pullRequest);
    const change = { base, files: [{ path: 'a', status: 'added' as const }], fileCount: 1, size: 1 };
    const action = {
      kind: 'pull_request' as const,
      title,
      body,
      message: `${title}\n\n${body}`,
      worker: 'Fixer',
      change,
      policy,
    };
    const ledger = { marker: crypto.randomUUID(), attempts: 0, partsSent: 0, echoes: [] as string[] };

    async function attempt(overrides: Partial<ActionContext> = {}) {
      const context = contextFor('attrs' in about ? about : await eventOf(about), {
        marker: ledger.marker,
        inDoubt: ledger.attempts++ > 0,
        partsSent: ledger.partsSent,
        checkpoint: async (partsSent) => void Object.assign(ledger, { partsSent }),
        expectEcho: async (key) => void ledger.echoes.push(key),
        loadPatch: async () => patch,
        mask: createMask([SECRET]),
        ...overrides,
      });
      return driven.perform(action, context);
    }

    return { attempt, ledger };
  }

  return { eventOf, propose };
}

/** The error of an attempt that must fail, with its class as `kind`. A transient error's is `Error`. */
export function failureOf(attempt: Promise<unknown>) {
  return attempt.then(
    () => ({ kind: 'none', message: 'it succeeded' }),
    (error: Error) => ({ kind: error.constructor.name, message: error.message }),
  );
}

export const skipped = (reason: string) => ({
  kind: 'NotApplicableError',
  message: expect.stringContaining(reason),
});
export const denied = (reason: string) => ({ kind: 'DeniedError', message: expect.stringContaining(reason) });
export const blocked = (reason: string) => ({
  kind: 'PermanentError',
  message: expect.stringContaining(reason),
});
export const TRANSIENT = { kind: 'Error', message: expect.any(String) };
