import { z } from 'zod';
import { digestOf } from '../markers.ts';

// A review's posts describe themselves in HTML comments, so that a later review can tell what was said.
// A body has a summary tag, and after that each finding's text and its tag. A comment on a line ends in its tag.
// A worker cannot write one into a body, since `escapeMarkers` alters it.

const FINDING_TAG = /^<!-- rouse:finding=([\w-]+) -->\r?$/gm;
const SUMMARY_TAG = /^<!-- rouse:summary=(\w*) -->\r?$/m;
/** A finding in a body begins with its place, which its tag holds too. */
const HEADING = /^\s*\*\*In .*/;

const tagSchema = z.object({
  /** What a worker lists in `review.resolved`. */
  id: z.string(),
  path: z.string().optional(),
  line: z.number().optional(),
  /** The digest of what it says. */
  words: z.string(),
  /** The digest of its line and the lines around that, if the diff showed them. */
  code: z.string().optional(),
});

export type FindingTag = z.infer<typeof tagSchema>;

export interface TaggedText {
  tag: FindingTag;
  text: string;
}

export function shortDigest(text: string, length = 12): string {
  return digestOf(text).slice(0, length);
}

/** The same for texts that differ only in letter case, spacing, a last full stop, or the lines that they cite. */
export function digestOfWords(text: string): string {
  // The sanitiser adds invisible characters, and where depends on who is on the pull request at the time.
  const visible = text.replace(/\p{Cf}/gu, '');
  const words = visible.toLowerCase().split(/\s+/).join(' ').trim();
  return shortDigest(words.replace(/\.$/, '').replace(/\b(lines?) \d+((-| to | and )\d+)?/g, '$1'));
}

export function findingTag(tag: FindingTag): string {
  return `<!-- rouse:finding=${Buffer.from(JSON.stringify(tag)).toString('base64url')} -->`;
}

export function summaryTag(body: string): string {
  return `<!-- rouse:summary=${digestOfWords(body)} -->`;
}

/** The digest of what a review's body says apart from its findings. Undefined if the post is no review's body. */
export function wordsOfSummary(post: string): string | undefined {
  return SUMMARY_TAG.exec(post)?.[1];
}

export function findingsOfSummary(post: string): TaggedText[] {
  const summary = SUMMARY_TAG.exec(post);
  if (!summary) return [];
  const list = post.slice(summary.index + summary[0].length);
  let start = 0;
  return [...list.matchAll(FINDING_TAG)].flatMap((match) => {
    const text = list.slice(start, match.index).replace(HEADING, '');
    start = match.index + match[0].length;
    return tagged(match, text) ?? [];
  });
}

/** Only the last tag counts: a suggestion above it is posted as the worker wrote it. */
export function findingOfComment(post: string): TaggedText | undefined {
  const match = [...post.matchAll(FINDING_TAG)].at(-1);
  return match && tagged(match, post.slice(0, match.index));
}

function tagged([, encoded = '']: RegExpExecArray, text: string): TaggedText | undefined {
  try {
    return {
      tag: tagSchema.parse(JSON.parse(Buffer.from(encoded, 'base64url').toString())),
      text: text.trim(),
    };
  } catch {
    // A person has edited the post.
    return undefined;
  }
}
