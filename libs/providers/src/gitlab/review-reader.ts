import { NotApplicableError } from '@rouse/core';
import { z } from 'zod';
import type { Diff, DiffFile } from '../shared/reviews/diff.ts';
import type { ReviewReader } from '../shared/reviews/review-platform.ts';
import { resultOf } from './api.ts';
import { listAll } from './list-all.ts';
import { noteableOf, projectPath } from './paths.ts';
import { listPosts, listThreadStates, type MergeRequestReading } from './review-posts.ts';
import { type FileDiff, fileDiff, unifiedDiff } from './unified-diff.ts';

const mergeRequestSchema = z.object({ sha: z.string(), target_branch: z.string() });
const comparisonSchema = z.object({ diffs: z.array(fileDiff), compare_timeout: z.boolean().nullish() });
const versionSchema = z.object({
  base_commit_sha: z.string().nullish(),
  start_commit_sha: z.string().nullish(),
  head_commit_sha: z.string().nullish(),
});

/** The commits that one version of a merge request compares, as a comment's position names them. */
export type DiffRefs = Record<'base_sha' | 'start_sha' | 'head_sha', string>;

export function fetchMergeRequest({
  api,
  attrs,
  signal,
}: MergeRequestReading): Promise<z.infer<typeof mergeRequestSchema>> {
  return api.call({ path: noteableOf(attrs).path, signal }, mergeRequestSchema);
}

/** Undefined if GitLab made no version for this commit, as when two pushes came close together. */
export async function fetchDiffRefs(
  reading: MergeRequestReading,
  commit: string,
): Promise<DiffRefs | undefined> {
  const versions = await listAll(reading, `${noteableOf(reading.attrs).path}/versions`, versionSchema);
  const newest = versions.find(({ head_commit_sha }) => head_commit_sha === commit);
  if (!newest?.base_commit_sha || !newest.start_commit_sha) return undefined;
  return { base_sha: newest.base_commit_sha, start_sha: newest.start_commit_sha, head_sha: commit };
}

export function createReviewReader(reading: MergeRequestReading): ReviewReader {
  const { api, attrs, signal } = reading;
  if (attrs.item !== 'merge_request')
    throw new NotApplicableError('the event has no merge request to review');
  const repository = `${projectPath(attrs)}/repository`;

  async function baseFor(commit: string): Promise<string> {
    const refs = await fetchDiffRefs(reading, commit);
    return refs?.base_sha ?? (await fetchMergeRequest(reading)).target_branch;
  }

  async function compare(from: string, to: string): Promise<Diff> {
    const call = { path: `${repository}/compare?${new URLSearchParams({ from, to })}`, signal };
    const response = await api.send(call);
    if (response.status === 404) return { files: [], gaps: [`GitLab cannot compare ${from} with ${to}`] };
    const { diffs, compare_timeout } = resultOf(call, response, comparisonSchema);
    const withheld = diffs.filter((file) => file.diff === '' && (file.too_large || file.collapsed)).length;
    const gaps = [
      compare_timeout ? 'the change is over the limits of GitLab, so files may be missing' : [],
      withheld > 0 ? `GitLab left out the changes to ${withheld} of the files as too large` : [],
    ];
    return { files: diffs.map(diffFileOf), gaps: gaps.flat() };
  }

  async function mergeBase(one: string, other: string): Promise<string | undefined> {
    const query = new URLSearchParams([one, other].map((ref): [string, string] => ['refs[]', ref]));
    const call = { path: `${repository}/merge_base?${query}`, signal };
    const response = await api.send(call);
    // 400 is for a commit that is gone, and 404 for two with no history in common.
    if ([400, 404].includes(response.status)) return undefined;
    return resultOf(call, response, z.object({ id: z.string() })).id;
  }

  return {
    posts: () => listPosts(reading),
    threadStates: () => listThreadStates(reading),
    baseFor,
    diffAt: async (commit) => compare(await baseFor(commit), commit),
    compare,
    mergeBase,
  };
}

function diffFileOf(file: FileDiff): DiffFile {
  const text = unifiedDiff([file]);
  const patch = file.diff.startsWith('@@') ? file.diff.replace(/\n?$/, '\n') : '';
  return {
    path: file.new_path,
    oldPath: file.old_path,
    header: text.slice(0, text.length - patch.length),
    patch,
  };
}
