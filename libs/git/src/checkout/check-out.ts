import { PermanentError } from '@rouse/core';
import { GitError } from '../run-git.ts';
import { type Clone, createClone, FULL_DEPTH, findCommit } from './clone.ts';
import { type FetchedHead, fetchBase } from './fetch-base.ts';
import { fetchSubmodules } from './fetch-submodules.ts';
import type { CheckoutContext, CheckoutFolders, CheckoutRequest } from './request.ts';
import { createSnapshot } from './snapshot.ts';

/** How far behind the tip of its ref a fork's commit may be. */
const FALLBACK_DEPTH = 100;

/** Checks a commit out for a program to work on, and records it for `collectChange`. */
export async function checkOut(
  request: CheckoutRequest,
  folders: CheckoutFolders,
  context: CheckoutContext,
): Promise<void> {
  const clone = await createClone(folders.checkout, request, context);
  const head = await fetchHead(clone, request);
  await clone.git('checkout', '--quiet', '--detach', head.commit);
  // The snapshot needs no history, so it is taken before any is fetched.
  const snapshot = createSnapshot(folders);
  await snapshot.add(clone.folder, head.commit);

  const wantedDepth = request.depth === 0 ? FULL_DEPTH : (request.depth ?? 1);
  const depth = Math.max(wantedDepth, head.depth);
  if (depth > head.depth) await clone.fetch(depth, [head.refspec]);
  if (request.base) await fetchBase(clone, { ...head, depth }, request.base, context);
  if (request.submodules) await fetchSubmodules(clone, request, snapshot, context);

  // Without an identity, a program's own `git commit` would fail.
  await clone.git('config', 'user.name', 'Rouse');
  await clone.git('config', 'user.email', 'rouse@localhost');
  await snapshot.save();
}

async function fetchHead(clone: Clone, { revision, fallbackRef }: CheckoutRequest): Promise<FetchedHead> {
  try {
    await clone.fetch(1, [revision]);
  } catch (error) {
    if (fallbackRef === undefined || !(error instanceof GitError)) throw error;
    await clone.fetch(FALLBACK_DEPTH, [fallbackRef]);
    return { commit: await requireCommit(clone, revision), refspec: fallbackRef, depth: FALLBACK_DEPTH };
  }
  const commit = await requireCommit(clone, 'FETCH_HEAD');
  return { commit, refspec: commit, depth: 1 };
}

async function requireCommit(clone: Clone, revision: string): Promise<string> {
  const commit = await findCommit(clone, revision);
  if (commit === undefined) throw new PermanentError('the server has no such commit');
  return commit;
}
