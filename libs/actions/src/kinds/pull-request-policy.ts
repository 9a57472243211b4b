import { alternativesOf, MAX_CHANGE_BYTES, MAX_LISTED_FILES, messageOf } from '@rouse/core';
import {
  flag,
  integer,
  listOf,
  listOfNames,
  matching,
  oneOf,
  parseSize,
  scalar,
  section,
} from '@rouse/core/config-values';
import { z } from 'zod';
import type { PathsPolicy } from '../changes/path-rules.ts';

const AMEND = ['own', 'any', 'none'] as const;

export interface PullRequestPolicy {
  allow: boolean;
  draft: boolean;
  amend: (typeof AMEND)[number];
  branchPrefix: string;
  labels: string[];
  paths: PathsPolicy;
  maxFiles: number;
  maxSize: number;
}

const branchPrefix = scalar(
  'the start of a branch name, such as rouse/ or bot-: up to 100 letters, digits and . _ - /',
  (written) => (isBranchPrefix(written) ? written : undefined),
);

/** A narrower rule than git's, so that a name needs no escaping in a URL or a post. */
function isBranchPrefix(text: string): boolean {
  return /^\w[\w./-]{0,99}$/.test(text) && !/\.\.|\/[/.]|\.lock\/|^(refs|HEAD)\//.test(text);
}

const label = matching(/^[^,\n]{1,50}$/u, 'a label of at most 50 characters, with no comma');

// Globs that other tools read differently are refused, since in `blocked` they would block nothing.
const glob = scalar(
  'a path or a glob with *, **, ? or {a,b}, such as docs/** (no "!", "\\" or "..")',
  (written) => (/^[./\s]*$|^!|\\|(^|\/)\.\.(\/|$)/.test(written) ? undefined : written.trim()),
).superRefine((written, context) => {
  if (written.replace(/\{.*\}/s, '').includes(', '))
    context.addIssue('must be one glob: write a list as [a, b]');
  try {
    alternativesOf(written);
  } catch (error) {
    context.addIssue(`must be a simpler glob: ${messageOf(error)}`);
  }
});

const maxSize = scalar(`a size such as 500K or 4M, at most ${MAX_CHANGE_BYTES / 2 ** 20}M`, (written) => {
  const bytes = parseSize(written.trim()) ?? 0;
  return bytes > 0 && bytes <= MAX_CHANGE_BYTES ? bytes : undefined;
});

const writtenPaths = section({
  allowed: listOf(glob)
    .default([])
    .describe('Only these paths. One that names a path which is blocked by default only unblocks it.'),
  blocked: listOf(glob).default([]).describe('Never these paths, even if allowed.'),
});

export const writtenPullRequestPolicy: z.ZodType<Partial<PullRequestPolicy>> = section({
  allow: flag.optional().describe('Default: false.'),
  draft: flag.optional().describe('Open it as a draft. Default: true.'),
  amend: oneOf(AMEND).optional().describe('Which pull requests may get a commit. Default: own.'),
  branch_prefix: branchPrefix.optional().describe('Default: rouse/.'),
  labels: listOfNames(label).optional().describe('Put on each pull request that is opened.'),
  paths: writtenPaths.optional(),
  max_files: integer(1, MAX_LISTED_FILES).optional().describe('Default: 100.'),
  max_size: maxSize.optional().describe('The most bytes of diff and binary content. Default: 4M.'),
})
  .transform(({ branch_prefix, max_files, max_size, ...same }) => ({
    ...same,
    branchPrefix: branch_prefix,
    maxFiles: max_files,
    maxSize: max_size,
  }))
  .describe('Pull and merge requests, made from what the worker changed in its checkout.');

export const pullRequestPolicy: z.ZodType<PullRequestPolicy> = z.object({
  allow: z.boolean().default(false),
  draft: z.boolean().default(true),
  amend: z.enum(AMEND).default('own'),
  branchPrefix: z.string().default('rouse/'),
  labels: z.array(z.string()).default([]),
  paths: z
    .object({ allowed: z.array(z.string()).default([]), blocked: z.array(z.string()).default([]) })
    .prefault({}),
  maxFiles: z.number().default(100),
  maxSize: z.number().default(4 * 2 ** 20),
});
