import { mkdir, readdir, realpath, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { type Clone, createClone } from './clone.ts';
import { causeOfFetchFailure, isPermanentGitError } from './fetch-failure.ts';
import { listSubmodules, type Submodule } from './list-submodules.ts';
import type { CheckoutContext, CheckoutRequest } from './request.ts';
import type { SnapshotWriter } from './snapshot.ts';
import { submoduleUrl } from './submodule-url.ts';

/** Counts nested ones too, so submodules that hold each other cannot go on for ever. */
const MAX_SUBMODULES = 100;

/**
 * A stranger may have written `.gitmodules`, so `git submodule` never acts on it.
 * Each submodule is a clone of its own, which is given no credential but its own.
 */
export async function fetchSubmodules(
  top: Clone,
  request: CheckoutRequest,
  snapshot: SnapshotWriter,
  context: CheckoutContext,
): Promise<void> {
  const serverUrl = request.serverUrl ?? new URL(request.url).origin;
  const queue = await listSubmodules(top);

  /** Resolves with the reason if it is left out. */
  async function fetchOne({
    parent,
    name,
    path,
    commit,
    url: written,
  }: Submodule): Promise<string | undefined> {
    const url = submoduleUrl(written, parent.url, serverUrl);
    if (url === undefined) return `it is not a repository on ${serverUrl}`;
    if (!(await isEmptyFolder(parent.folder, path))) return 'another file is in its place';

    const folder = join(parent.folder, path);
    const listed = request.submodules?.find((remote) => remote.url.toLowerCase() === url.toLowerCase());
    try {
      const clone = await createClone(folder, listed ?? { url }, context);
      await clone.fetch(1, [commit]);
      await clone.git('checkout', '--quiet', '--detach', commit);
      await parent.git('config', `submodule.${name}.url`, clone.url);
      queue.push(...(await listSubmodules(clone)));
    } catch (error) {
      if (!isPermanentGitError(error)) throw error;
      await rm(folder, { recursive: true });
      await mkdir(folder);
      const hint = listed ? '' : ' (only repositories listed in checkout.submodules are sent a token)';
      return `${causeOfFetchFailure(error.stderr)}${hint}`;
    }
    await snapshot.add(folder, commit);
    return undefined;
  }

  for (const [index, submodule] of queue.entries()) {
    if (index === MAX_SUBMODULES)
      return context.log(`Only the first ${MAX_SUBMODULES} submodules were fetched.`);
    const reason = await fetchOne(submodule);
    const path = relative(top.folder, join(submodule.parent.folder, submodule.path));
    if (reason) context.log(`The submodule ${JSON.stringify(path)} was left out: ${reason}.`);
  }
}

/** Where file names ignore letter case, a link with the same name could have taken the folder's place. */
async function isEmptyFolder(parent: string, path: string): Promise<boolean> {
  const folder = join(await realpath(parent), path);
  try {
    return (await realpath(folder)) === folder && (await readdir(folder)).length === 0;
  } catch {
    return false;
  }
}
