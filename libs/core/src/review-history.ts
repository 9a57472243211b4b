import type { Attrs, Event } from './event.ts';

export type ReviewAttr = 'findings' | 'unreviewed_diff';

/** What a template can read of its worker's earlier reviews. They differ by worker, so no filter can read them. */
export const REVIEW_ATTRS: readonly string[] = ['findings', 'unreviewed_diff'] satisfies ReviewAttr[];

/** What Rouse keeps of a review that is done. Unlike a marker in a post, nobody else can write it. */
export interface RecordedReview {
  /** The key that every post of this worker's reviews of this pull request carries. */
  stickyKey: string;
  commit: string | null;
  /** The link to its post, whose author is therefore Rouse. */
  url: string | null;
  /** The ids of the earlier findings that it called mended. */
  resolved: string[];
}

export interface HistoryRequest {
  /** One worker's reviews of the event's pull request, oldest first. */
  reviews: RecordedReview[];
  /** Whether the rule would trust an event by this actor that has these attrs as well. */
  isTrusted(actor: string, attrs: Attrs): Promise<boolean>;
  signal: AbortSignal;
}

/** Reads what a worker said in its earlier reviews of a pull request. Errors count as a hydrator's do. */
export interface ReviewHistory {
  /** Whether the event is about a pull request. */
  covers(event: Event): boolean;
  findings(event: Event, request: HistoryRequest): Promise<string>;
  unreviewedDiff(event: Event, request: HistoryRequest): Promise<string>;
}
