import { opendir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Edits, findEdits } from './find-edits.ts';
import { pathIn, quoted, type RawPath, readable } from './paths.ts';
import { exceededLimit, stageEdits } from './stage-edits.ts';
import type { WorkTree } from './work-tree.ts';

/** Resolves with undefined if no submodule was fetched into that folder. */
export type OpenSubmodule = (folder: string) => Promise<WorkTree | undefined>;

/** Names a submodule that the program wrote in, as a sentence. What is in one belongs to another repository. */
export async function findSubmoduleEdit(
  tree: WorkTree,
  { submodules }: Edits,
  open: OpenSubmodule,
  maxBytes: number,
): Promise<string | undefined> {
  for (const path of submodules) {
    const submodule = await open(join(tree.folder, readable(path)));
    if (submodule && (await isEdited(submodule, open, maxBytes))) {
      return `The submodule ${quoted(path)} was edited, and edits in a submodule cannot be pushed or kept.`;
    }
    if (!submodule && !(await isEmpty(tree, path))) {
      const advice = 'If the program only needs to read it, set checkout.submodules.';
      return `Files were put in the submodule ${quoted(path)}, and they cannot be pushed or kept. ${advice}`;
    }
  }
  return undefined;
}

async function isEdited(submodule: WorkTree, open: OpenSubmodule, maxBytes: number): Promise<boolean> {
  const edits = await findEdits(submodule);
  if (edits.nested.length > 0 || exceededLimit(edits, maxBytes)) return true;
  if (edits.files.length > 0 && (await stageEdits(submodule, edits.files)).files.length > 0) return true;
  return (await findSubmoduleEdit(submodule, edits, open, maxBytes)) !== undefined;
}

async function isEmpty({ folder }: WorkTree, path: RawPath): Promise<boolean> {
  const entries = await opendir(pathIn(folder, path));
  return (await entries.read().finally(() => entries.close())) === null;
}
