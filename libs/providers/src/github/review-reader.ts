import { type Attrs, NotApplicableError } from '@rouse/core';
import { z } from 'zod';
import { parseResponse } from '../shared/read-response.ts';
import type { Diff, DiffFile } from '../shared/reviews/diff.ts';
import type { ReviewReader } from '../shared/reviews/review-platform.ts';
import type { Access } from './access.ts';
import { type ChangedFile, diffOf, fileSchema, MAX_COMPARE_FILES, MAX_PULL_FILES } from './changed-files.ts';
import { fetchHead } from './item-attrs.ts';
import { pathSegment, pullNumberIn, requireRepository } from './repository.ts';
import { listPosts } from './review-posts.ts';
import { listThreadStates } from './review-threads.ts';

const comparisonSchema = z.object({
  merge_base_commit: z.object({ sha: z.string() }),
  files: z.array(fileSchema).default([]),
});

export function requirePullNumber(attrs: Attrs): number {
  const number = pullNumberIn(attrs);
  if (number === undefined) throw new NotApplicableError('the event has no pull request to review');
  return number;
}

export function createReviewReader(
  access: Access,
  attrs: Attrs,
  { level, signal }: { level: 'read' | 'write'; signal: AbortSignal },
): ReviewReader {
  const repository = requireRepository(attrs);
  const number = requirePullNumber(attrs);
  const api = level === 'read' ? access.reading(repository, signal) : access.writing(repository, signal);

  /** Undefined if a commit is gone, if the two share no history, or if the diff is too large. */
  async function comparison(from: string, to: string): Promise<z.infer<typeof comparisonSchema> | undefined> {
    // A comparison is paged by commits, which are not needed; all its files are on the first page.
    const path = `/compare/${pathSegment(from)}...${pathSegment(to)}?per_page=1`;
    const response = await api.call(path, { tolerate: [404, 422] });
    return response.ok ? parseResponse("GitHub's comparison", response, comparisonSchema) : undefined;
  }

  async function compare(from: string, to: string): Promise<Diff> {
    const compared = await comparison(from, to);
    if (compared) return diffFrom(compared.files, MAX_COMPARE_FILES);
    return { files: [], gaps: [`GitHub cannot compare ${from} with ${to}`] };
  }

  async function diffAt(commit: string): Promise<Diff> {
    const { head_sha, base_sha } = await fetchHead(api, number);
    if (head_sha !== commit) return compare(base_sha, commit);
    // This listing holds ten times the files of a comparison, but always shows the current head.
    const files: ChangedFile[] = [];
    for await (const file of api.items(`/pulls/${number}/files`, fileSchema)) files.push(file);
    const hasMoved = (await fetchHead(api, number)).head_sha !== commit;
    return hasMoved ? compare(base_sha, commit) : diffFrom(files, MAX_PULL_FILES);
  }

  return {
    posts: () => listPosts(api, number),
    threadStates: () => listThreadStates(access.graphql(repository, level, signal), repository, number),
    baseFor: async () => (await fetchHead(api, number)).base_sha,
    diffAt,
    compare,
    mergeBase: async (one, other) => (await comparison(one, other))?.merge_base_commit.sha,
  };
}

function diffFrom(files: ChangedFile[], maxFiles: number): Diff {
  const withheld = files.filter(({ patch, changes }) => patch === undefined && changes > 0).length;
  const gaps = [
    files.length >= maxFiles ? `GitHub lists only the first ${maxFiles} files` : [],
    withheld > 0 ? `GitHub gives no patch for ${withheld} of the files` : [],
  ];
  return { files: files.map(diffFileOf), gaps: gaps.flat() };
}

function diffFileOf(file: ChangedFile): DiffFile {
  const text = diffOf(file);
  const patch = file.patch === undefined ? '' : `${file.patch}\n`;
  const header = text.slice(0, text.length - patch.length);
  return { path: file.filename, oldPath: file.previous_filename ?? file.filename, header, patch };
}
