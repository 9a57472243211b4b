import { holdsSecret, type Mask } from '@rouse/core';
import { withoutHeadings } from '../checkout/patch-sections.ts';
import { readable, splitFields } from '../checkout/paths.ts';
import { fetchBlobs } from './fetch-objects.ts';
import type { ScratchRepository } from './scratch-repository.ts';
import { LINK_MODE, listTree, readBlobs, SUBMODULE_MODE, totalSizeOf } from './tree-entries.ts';

/** What a commit of a tree would change in its parent. */
export interface TreeChange {
  files: { path: string; isSubmodule: boolean }[];
  fileCount: number;
  /** The bytes of its diff, and of its binary files' content. Counting stops once it is over the limit. */
  size: number;
  /** Every link of the tree, changed or not. */
  links: { path: string; target: string }[];
  /** The first file to which a secret is added. It is not looked for in a change that is over the limit. */
  pathWithSecret?: string;
}

interface Difference {
  path: string;
  isSubmodule: boolean;
  /** Blobs. Unset where there was, or is, no such file. */
  before?: string;
  after?: string;
}

const DIFF = ['diff-tree', '-r', '--no-renames', '--ignore-submodules=none'];

export async function inspectTree(
  repository: ScratchRepository,
  { parent, tree }: { parent: string; tree: string },
  { maxSize, mask }: { maxSize: number; mask: Mask },
): Promise<TreeChange> {
  const differences = differencesIn(await repository.git([...DIFF, '-z', parent, tree]));
  const linkEntries = (await listTree(repository, tree)).filter(({ mode }) => mode === LINK_MODE);
  const linkIds = linkEntries.map(({ id }) => id);
  const changedIds = differences.flatMap(({ before, after }) => [before ?? [], after ?? []].flat());
  await fetchBlobs(repository, [...changedIds, ...linkIds]);

  const targets = await readBlobs(repository, linkIds);
  const diff = await readDiff(repository, parent, tree, maxSize);
  const added = additionsIn(diff);
  const size = diff.length + (await totalSizeOf(repository, added.binaryIds));
  return {
    files: differences.map(({ path, isSubmodule }) => ({ path, isSubmodule })),
    fileCount: differences.length,
    size,
    links: linkEntries.map(({ id, rawPath }) => ({
      path: readable(rawPath),
      target: String(targets.get(id)),
    })),
    pathWithSecret: size > maxSize ? undefined : await findSecret(repository, differences, added, mask),
  };
}

/** As the collector measures it. One that was cut is longer than `maxSize`. */
async function readDiff(
  repository: ScratchRepository,
  parent: string,
  tree: string,
  maxSize: number,
): Promise<Buffer> {
  const maxBytes = 2 * maxSize;
  const diff = await repository.git([...DIFF, '--patch', '--full-index', parent, tree], { maxBytes });
  return diff.length > maxBytes ? diff : withoutHeadings(diff);
}

/** Each difference is two records: `:MODE MODE ID ID STATUS`, and the path. */
function differencesIn(output: Buffer): Difference[] {
  const records = splitFields(output);
  const differences: Difference[] = [];
  for (let index = 0; index < records.length; index += 2) {
    const [oldMode, newMode, oldId, newId] = records[index]?.slice(1).split(' ') ?? [];
    const blobOf = (mode?: string, id?: string) =>
      mode === '000000' || mode === SUBMODULE_MODE ? undefined : id;
    differences.push({
      path: readable(records[index + 1] ?? ''),
      isSubmodule: oldMode === SUBMODULE_MODE || newMode === SUBMODULE_MODE,
      before: blobOf(oldMode, oldId),
      after: blobOf(newMode, newId),
    });
  }
  return differences;
}

interface Additions {
  /** The lines that each new blob adds. */
  lines: { id: string; text: string }[];
  /** New blobs of which the diff shows nothing. */
  binaryIds: string[];
}

/** Every line of a file's content has a sign before it, so none can pass for a header. */
function additionsIn(diff: Buffer): Additions {
  const additions: Additions = { lines: [], binaryIds: [] };
  for (const section of diff.toString().split('\ndiff --git ')) {
    const [, id] = /\nindex \w+\.\.(\w+)/.exec(section) ?? [];
    if (id === undefined || /^0+$/.test(id)) continue;
    const firstHunk = section.indexOf('\n@@ ');
    if (firstHunk === -1) {
      additions.binaryIds.push(id);
      continue;
    }
    const lines = section
      .slice(firstHunk)
      .split('\n')
      .filter((line) => line.startsWith('+'));
    additions.lines.push({ id, text: lines.map((line) => line.slice(1)).join('\n') });
  }
  return additions;
}

async function findSecret(
  repository: ScratchRepository,
  differences: Difference[],
  { lines, binaryIds }: Additions,
  mask: Mask,
): Promise<string | undefined> {
  const binaries = [...(await readBlobs(repository, binaryIds))].map(([id, blob]) => ({
    id,
    text: blob.toString(),
  }));
  const ids = [...lines, ...binaries].filter(({ text }) => holdsSecret(text, mask)).map(({ id }) => id);
  const isNamedBySecret = ({ before, path }: Difference) => before === undefined && holdsSecret(path, mask);
  return differences.find((each) => ids.includes(each.after ?? '') || isNamedBySecret(each))?.path;
}
