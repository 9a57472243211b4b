import type { ReviewVerdict } from '@rouse/actions';
import type { ActionContext, Attrs, Receipt } from '@rouse/core';
import type { Diff } from './diff.ts';
import type { Draft } from './draft.ts';

export interface Post {
  /** A later post has a higher id. */
  id: number;
  body: string;
  author: string;
  url: string;
}

/** A review's body. */
export interface Summary extends Post {
  /** Set where the platform keeps the verdict with the post. */
  verdict?: ReviewVerdict | 'dismissed';
  commit?: string;
}

/** A comment on a line, and the replies to it. */
export interface Thread extends Post {
  /** Where the platform shows it at present. */
  line?: number;
  replies: Reply[];
}

export interface Reply {
  author: string;
  body: string;
  /** What an event by its author would have, for `Repositories.isTrusted`. */
  authorAttrs: Attrs;
}

export interface Posts {
  summaries: Summary[];
  threads: Thread[];
}

export interface ThreadState {
  /** What `resolve` takes. */
  threadId: string;
  isResolved: boolean;
}

/** Reads one pull request. */
export interface ReviewReader {
  /** Everybody's. */
  posts(): Promise<Posts>;
  /** By the id of the thread's first comment. */
  threadStates(): Promise<Map<number, ThreadState>>;
  /** What the pull request is compared with while `commit` is its head. */
  baseFor(commit: string): Promise<string>;
  /** The pull request's diff while `commit` is its head. */
  diffAt(commit: string): Promise<Diff>;
  /** From the merge base of the two. */
  compare(from: string, to: string): Promise<Diff>;
  /** Undefined if they have none, or if one of them is gone. */
  mergeBase(one: string, other: string): Promise<string | undefined>;
}

export interface PostFormat {
  maxLength: number;
  /** Whether a comment can be attached to several lines. If not, it is attached to the last of them. */
  hasRanges: boolean;
  /** Escapes whatever the platform would run as a command instead of showing as text. */
  escapeText?(markdown: string): string;
  /** The same for the lines of a code block. It changes as little as it can. */
  escapeCode?(code: string): string;
  /** The fence's language for a suggestion that also replaces so many lines above its own, if it can have one. */
  suggestionLanguage(linesAbove: number): string | undefined;
}

/** Writes to one pull request. */
export interface ReviewWriter extends ReviewReader {
  format: PostFormat;
  head(): Promise<string>;
  /** Whether a post by this author is by the user that Rouse writes as. */
  isOwnAuthor(author: string): Promise<boolean>;
  /** Posts what an earlier attempt has not. With no `url`, there was nothing to post. */
  publish(draft: Draft, context: ActionContext): Promise<Receipt>;
  resolve(threadId: string, beforeSend: () => Promise<void>): Promise<void>;
  /** One that is gone already is no error. */
  removeThread(thread: Thread): Promise<void>;
  /** Says what stays of it, if anything. */
  removeSummary(summary: Summary): Promise<string | undefined>;
}
