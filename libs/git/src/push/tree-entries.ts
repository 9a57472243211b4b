import { type RawPath, splitFields } from '../checkout/paths.ts';
import type { ScratchRepository } from './scratch-repository.ts';

export const LINK_MODE = '120000';
export const SUBMODULE_MODE = '160000';

export interface TreeEntry {
  mode: string;
  id: string;
  rawPath: RawPath;
}

/** Every file, link and submodule of a tree. */
export async function listTree(repository: ScratchRepository, tree: string): Promise<TreeEntry[]> {
  return splitFields(await repository.git(['ls-tree', '-r', '-z', tree])).map((record) => {
    const tab = record.indexOf('\t');
    const [mode = '', , id = ''] = record.slice(0, tab).split(' ');
    return { mode, id, rawPath: record.slice(tab + 1) };
  });
}

/** The content of each of these blobs, by id. They must have been fetched. */
export async function readBlobs(repository: ScratchRepository, ids: string[]): Promise<Map<string, Buffer>> {
  const blobs = new Map<string, Buffer>();
  if (ids.length === 0) return blobs;
  const output = await repository.git(['cat-file', '--batch=%(objectsize)'], { input: ids.join('\n') });
  let position = 0;
  for (const id of ids) {
    const start = output.indexOf('\n', position) + 1;
    const end = start + sizeIn(output.toString('latin1', position, start));
    blobs.set(id, output.subarray(start, end));
    position = end + 1;
  }
  return blobs;
}

export async function totalSizeOf(repository: ScratchRepository, ids: string[]): Promise<number> {
  if (ids.length === 0) return 0;
  const sizes = await repository.line(['cat-file', '--batch-check=%(objectsize)'], { input: ids.join('\n') });
  return sizes.split('\n').reduce((total, line) => total + sizeIn(line), 0);
}

/** A blob that could not be read must not pass for an empty one. */
function sizeIn(line: string): number {
  if (!/^\d+$/.test(line.trim())) throw new Error(`git cat-file answered: ${line.trim()}`);
  return Number(line);
}
