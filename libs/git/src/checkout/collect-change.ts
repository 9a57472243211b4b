import { lstat } from 'node:fs/promises';
import { join } from 'node:path';
import { type Change, MAX_LISTED_FILES, MINUTE, messageOf } from '@rouse/core';
import { type Edit, findEdits } from './find-edits.ts';
import { findSubmoduleEdit, type OpenSubmodule } from './find-submodule-edit.ts';
import { sizeOfPatch, withoutHeadings, withoutOldContent } from './patch-sections.ts';
import { quoted, readable } from './paths.ts';
import type { CheckoutFolders } from './request.ts';
import { readSnapshot } from './snapshot.ts';
import { bytesOf, exceededLimit, stageEdits, tooLarge } from './stage-edits.ts';
import { openWorkTree, type WorkTree } from './work-tree.ts';

export const COLLECT_TIMEOUT_MS = 2 * MINUTE;

const NO_PATCH = Buffer.alloc(0);

interface CollectOptions {
  env: NodeJS.ProcessEnv;
  /** A larger change is listed, but its patch is not kept. */
  maxBytes: number;
  timeoutMs?: number;
}

/** Stands for a change that nothing is known about. `cause` completes the sentence. */
export function unreadChange(cause: string, base = ''): Change {
  const problem = `The checkout could not be read for changes: ${cause.replace(/\.$/, '')}.`;
  return { base, files: [], fileCount: 0, size: 0, patch: NO_PATCH, problem };
}

/**
 * Reads what a program left in its checkout, and uses the snapshot up. It never rejects: what goes wrong is the
 * change's `problem`.
 */
export async function collectChange(folders: CheckoutFolders, options: CollectOptions): Promise<Change> {
  const { env, maxBytes, timeoutMs = COLLECT_TIMEOUT_MS } = options;
  const signal = AbortSignal.timeout(timeoutMs);
  let base = '';
  try {
    const [top, ...submodules] = await readSnapshot(folders.snapshot);
    base = top.commit;
    const stats = await lstat(folders.checkout).catch(() => undefined);
    if (!stats?.isDirectory()) return unreadChange('its folder was removed or replaced', base);

    const openSubmodule: OpenSubmodule = async (folder) => {
      const entry = submodules.find(({ path }) => join(folders.checkout, path) === folder);
      return entry && openWorkTree(folders, entry, { env, signal });
    };
    return await readChange(await openWorkTree(folders, top, { env, signal }), openSubmodule, maxBytes);
  } catch (error) {
    return unreadChange(signal.aborted ? `it took over ${timeoutMs / 1000} seconds` : messageOf(error), base);
  }
}

async function readChange(tree: WorkTree, openSubmodule: OpenSubmodule, maxBytes: number): Promise<Change> {
  const edits = await findEdits(tree);
  const overLimit = exceededLimit(edits, maxBytes);
  if (overLimit) return { ...changeOf(tree, edits.files), size: bytesOf(edits.files), problem: overLimit };

  const { id, files } = await stageEdits(tree, edits.files);
  const diff = (...options: string[]) =>
    tree.bareGit(['diff-tree', '--patch', '--full-index', '--no-renames', ...options, tree.commit, id], {
      maxBytes,
    });
  // With `--binary`, a deleted binary file would bring all its content, which `git apply` does not need.
  const output = Buffer.concat([await diff('--diff-filter=D'), await diff('--diff-filter=d', '--binary')]);
  const patch = withoutOldContent(withoutHeadings(output));
  const size = output.length > maxBytes ? output.length : sizeOfPatch(patch);
  if (size > maxBytes) return { ...changeOf(tree, files), size, problem: tooLarge(maxBytes) };

  const problem =
    nestedRepository(edits.nested) ??
    refusedName(edits.files, files) ??
    (await findSubmoduleEdit(tree, edits, openSubmodule, maxBytes));
  return { ...changeOf(tree, files), size, patch, ...(problem && { problem }) };
}

function changeOf({ commit }: WorkTree, edits: Edit[]): Change {
  const files = edits
    .slice(0, MAX_LISTED_FILES)
    .map(({ path, status }) => ({ path: readable(path), status }));
  return { base: commit, files, fileCount: edits.length, size: 0, patch: NO_PATCH };
}

function nestedRepository([path]: string[]): string | undefined {
  if (path === undefined) return undefined;
  return `The folder ${quoted(path)} is a repository of its own, so its files cannot be pushed or kept.`;
}

/** Git passes over a name that some file system would take for `.git`. */
function refusedName(found: Edit[], staged: Edit[]): string | undefined {
  const stagedPaths = new Set(staged.map(({ path }) => path));
  const refused = found.find(({ path, status }) => status === 'added' && !stagedPaths.has(path));
  return (
    refused && `Git does not allow the name ${quoted(refused.path)}, so that file cannot be pushed or kept.`
  );
}
