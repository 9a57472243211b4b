import { WaitError } from '@rouse/core';
import { z } from 'zod';
import { MAX_DIFF_BYTES } from '../shared/diff-attrs.ts';
import { retryBriefly } from '../shared/retry-briefly.ts';
import type { Api } from './api.ts';
import { fetchHead } from './item-attrs.ts';

export const MAX_COMPARE_FILES = 300;
export const MAX_PULL_FILES = 3000;

export interface ChangedFile {
  filename: string;
  previous_filename?: string;
  status: string;
  changes: number;
  patch?: string;
}

export const fileSchema: z.ZodType<ChangedFile> = z.object({
  filename: z.string(),
  previous_filename: z.string().optional(),
  status: z.string().default('modified'),
  changes: z.number().default(0),
  patch: z.string().optional(),
});

export interface Change {
  /** A comparison or a commit, named by SHA, so that a later push does not change it. */
  path: string;
  headSha: string;
  pullNumber?: number;
}

export interface ChangedFiles {
  names: string[];
  /** Built from the files' patches. Building stops once it is over the size limit. */
  diff: string;
  /** How many changed files came without a patch. */
  withoutPatch: number;
  /** Why the list may be incomplete, if it may be. */
  gap?: string;
}

/**
 * A comparison lists at most 300 files, and can time out. In either case, fall back on the pull request's own
 * listing, which has up to 3,000.
 */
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
  return collect(files, MAX_COMPARE_FILES);
}

/**
 * This listing shows the pull request's current head. It is used only if, after listing, that is still the
 * event's commit.
 */
async function filesOfPull(api: Api, { pullNumber, headSha }: Change): Promise<ChangedFiles | undefined> {
  if (pullNumber === undefined) return undefined;
  const files = await collect(api.items(`/pulls/${pullNumber}/files`, fileSchema), MAX_PULL_FILES);
  const { head_sha } = await fetchHead(api, pullNumber);
  return head_sha === headSha ? files : undefined;
}

async function collect(
  files: Iterable<ChangedFile> | AsyncIterable<ChangedFile>,
  maxFiles: number,
): Promise<ChangedFiles> {
  const collected: ChangedFiles = { names: [], diff: '', withoutPatch: 0 };
  for await (const file of files) {
    collected.names.push(file.filename);
    if (collected.diff.length <= MAX_DIFF_BYTES) collected.diff += diffOf(file);
    if (file.patch === undefined && file.changes > 0) collected.withoutPatch++;
  }
  if (collected.names.length >= maxFiles) collected.gap = `GitHub lists only the first ${maxFiles} files`;
  return collected;
}

export function diffOf({ filename, previous_filename = filename, status, patch }: ChangedFile): string {
  const header = `diff --git a/${previous_filename} b/${filename}\n`;
  if (patch === undefined) return header;
  const from = status === 'added' ? '/dev/null' : `a/${previous_filename}`;
  const to = status === 'removed' ? '/dev/null' : `b/${filename}`;
  return `${header}--- ${from}\n+++ ${to}\n${patch}\n`;
}
