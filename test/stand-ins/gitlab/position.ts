import { createHash } from 'node:crypto';
import { z } from 'zod';
import { linesOf } from '../git/diff.ts';
import type { MergeRequest, Project } from './project.ts';
import { diffsBetween } from './render.ts';

const lineNumber = z.int().nullish();
const rangeEnd = z.object({
  line_code: z.string(),
  type: z.enum(['new', 'old']).nullish(),
  old_line: lineNumber,
  new_line: lineNumber,
});

export const positionSchema = z.object({
  position_type: z.enum(['text', 'file']),
  base_sha: z.string(),
  start_sha: z.string(),
  head_sha: z.string(),
  old_path: z.string(),
  new_path: z.string(),
  old_line: lineNumber,
  new_line: lineNumber,
  line_range: z.object({ start: rangeEnd, end: rangeEnd }).optional(),
});
export type Position = z.infer<typeof positionSchema>;

/**
 * An added line has only `new_line`, a removed one only `old_line`, and an unchanged one both. Stricter than
 * GitLab, which also takes unchanged lines outside the hunks, and SHAs that are no version's.
 */
export function isInDiff(project: Project, { versions }: MergeRequest, position: Position): boolean {
  const { base_sha, start_sha, head_sha, old_path, new_path, line_range } = position;
  if (
    !versions.some(({ base, start, head }) => base === base_sha && start === start_sha && head === head_sha)
  )
    return false;
  const file = diffsBetween(project, base_sha, head_sha).find(
    (each) => each.old_path === old_path && each.new_path === new_path,
  );
  if (!file || position.position_type === 'file') return file !== undefined;

  const lineCode = new RegExp(`^${createHash('sha1').update(new_path).digest('hex')}_\\d+_\\d+$`);
  if (line_range && ![line_range.start, line_range.end].every(({ line_code }) => lineCode.test(line_code)))
    return false;
  const [oldLine, newLine] = [position.old_line ?? undefined, position.new_line ?? undefined];
  return linesOf(file.diff ?? '').some((line) => line.oldLine === oldLine && line.newLine === newLine);
}
