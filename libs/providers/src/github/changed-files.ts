import { WaitError } from '@rouse/core';
import { z } from 'zod';
import { MAX_DIFF_BYTES } from '../shared/diff-attrs.ts';
import { retryBriefly } from '../shared/retry-briefly.ts';
import type { Api } from './api.ts';
import { fetchHead } from './item-attrs.ts';

const COMPARE_LISTS = 300;
const PULL_LISTS = 3000;

const fileSchema = z.object({
  filename: z.string(),
  previous_filename: z.string().optional(),
  status: z.string().default('modified'),
  changes: z.number().default(0),
  patch: z.string().optional(),
});
type ChangedFile = z.infer<typeof fileSchema>;

export interface Change {
  /** A comparison or a commit, named by SHA, so that a later push does not change it. */
  path: string;
  headSha: string;
  pullNumber?: number;
}

export interface ChangedFiles {
  names: string[];
  /** Put together from the files' patches, and only until it is over the size limit. */
  diff: string;
  /** How many changed files came without a patch. */
  withoutPatch: number;
  /** Says so where there may be more files. */
  gap?: string;
}

/** A comparison lists 300 files at most, or times out. A pull request's own listing goes further. */
export async function fetchChangedFiles(
  api: Api,
  change: Change,
  signal: AbortSignal,
): Promise<ChangedFiles> {
  const ofPull = () => retryBriefly(() => filesOfPull(api, change), signal);
  let compared: ChangedFiles;
  try {
    compared = await retryBriefly(() => comparedFiles(api, change), signal);
  } catch (error) {
    const listed = error instanceof WaitError ? undefined : await ofPull();
    if (listed === undefined) throw error;
    return listed;
  }
  return compared.gap === undefined ? compared : ((await ofPull()) ?? compared);
}

async function comparedFiles(api: Api, { path }: Change): Promise<ChangedFiles> {
  // A comparison is paged by commits, which are not needed; all its files are on the first page.
  const query = path.startsWith('/compare/') ? '?per_page=1' : '';
  const { files } = await api.read(path + query, z.object({ files: z.array(fileSchema) }));
  return collect(files, COMPARE_LISTS);
}

/** This listing follows the branch, so it counts only if the head is still the event's afterwards. */
async function filesOfPull(api: Api, { pullNumber, headSha }: Change): Promise<ChangedFiles | undefined> {
  if (pullNumber === undefined) return undefined;
  const files = await collect(api.items(`/pulls/${pullNumber}/files`, fileSchema), PULL_LISTS);
  const { head_sha } = await fetchHead(api, pullNumber);
  return head_sha === headSha ? files : undefined;
}

async function collect(
  files: Iterable<ChangedFile> | AsyncIterable<ChangedFile>,
  most: number,
): Promise<ChangedFiles> {
  const collected: ChangedFiles = { names: [], diff: '', withoutPatch: 0 };
  for await (const file of files) {
    collected.names.push(file.filename);
    if (collected.diff.length <= MAX_DIFF_BYTES) collected.diff += diffOf(file);
    if (file.patch === undefined && file.changes > 0) collected.withoutPatch++;
  }
  if (collected.names.length >= most) collected.gap = `GitHub lists only the first ${most} files`;
  return collected;
}

function diffOf({ filename, previous_filename = filename, status, patch }: ChangedFile): string {
  const header = `diff --git a/${previous_filename} b/${filename}\n`;
  if (patch === undefined) return header;
  const from = status === 'added' ? '/dev/null' : `a/${previous_filename}`;
  const to = status === 'removed' ? '/dev/null' : `b/${filename}`;
  return `${header}--- ${from}\n+++ ${to}\n${patch}\n`;
}
