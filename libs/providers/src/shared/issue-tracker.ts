import type { Destination, LookupContext } from '@rouse/core';
import type { Comment } from './comment-handlers.ts';
import { digestOf, hasMarker } from './markers.ts';

/** An issue that is in doubt was opened lately, so it is among this many of the newest. */
const RECENT_ISSUES = 1000;

export interface Issue {
  /** A later issue has a higher number. */
  number: number;
  title: string;
  body: string;
  isOpen: boolean;
  url: string;
}

/** One repository's issues. `beforeSend` goes to the request that writes. */
export interface IssueTracker {
  maxTitleLength: number;
  maxLength: number;
  /** Escapes whatever the platform would run as a command instead of showing as text. */
  escape?(markdown: string): string;
  /** Those that Rouse's own account opened, newest first. Anyone else could have copied a marker. */
  list(state: 'open' | 'all'): AsyncIterable<Issue>;
  create(title: string, body: string, beforeSend: () => Promise<void>): Promise<Issue>;
  close(issue: Issue): Promise<void>;
  commentsOn(issue: Issue): AsyncIterable<Comment>;
  /** Where this issue's comments and labels go. */
  destinationOf(issue: Issue): Destination;
}

/** What earlier attempts at an action did. */
export interface Traces {
  /** Oldest first. */
  opened: Issue[];
  commentedOn?: Issue;
}

/** It looks at closed issues too, since a person may have closed one before the retry. */
export async function findTraces(
  tracker: IssueTracker,
  title: string,
  context: LookupContext,
): Promise<Traces> {
  const recent = new Map<number, Issue>();
  for await (const issue of tracker.list('all')) {
    if (recent.set(issue.number, issue).size === RECENT_ISSUES) break;
  }
  const issues = [...recent.values()];
  const opened = issues.filter(({ body }) => body.includes(digestOf(context.marker))).reverse();
  if (opened.length > 0) return { opened };

  const earlier = issues.filter((issue) => isSameIssue(issue, title, context));
  // Of a worker's issues with one title, it commented on one that is open, or on the last that was.
  const candidates = earlier.filter(({ isOpen }, index) => isOpen || index === 0);
  for (const issue of candidates) {
    for await (const { body } of tracker.commentsOn(issue)) {
      if (hasMarker(body, context.marker)) return { opened, commentedOn: issue };
    }
  }
  return { opened };
}

export async function findOpenIssue(
  tracker: IssueTracker,
  title: string,
  context: LookupContext,
): Promise<Issue | undefined> {
  for await (const issue of tracker.list('open')) {
    if (isSameIssue(issue, title, context)) return issue;
  }
  return undefined;
}

/** The sticky key names the worker. It is looked for anywhere, since people and bots add text after it. */
function isSameIssue(issue: Issue, title: string, { stickyKey }: LookupContext): boolean {
  const hasTitle = comparable(issue.title) === comparable(title);
  return hasTitle && stickyKey !== undefined && issue.body.includes(digestOf(stickyKey));
}

/** Sanitising adds invisible characters, and where depends on the event. */
function comparable(title: string): string {
  return title
    .replace(/\p{Cf}/gu, '')
    .trim()
    .toLowerCase();
}
