import type { Finding, ReviewVerdict } from '@rouse/actions';
import type { Markers } from '../markers.ts';
import type { Anchor } from './anchor.ts';
import type { Posts } from './review-platform.ts';
import { type FindingTag, findingsOfSummary } from './tags.ts';

export interface NewFinding extends Finding {
  tag: FindingTag;
  anchor?: Anchor;
}

export type InlineFinding = NewFinding & { anchor: Anchor };

/** A review as it is to be posted. */
export interface Draft {
  markers: Markers;
  commit: string;
  body: string;
  verdict: ReviewVerdict;
  /** Why policy changed the verdict. The action has this as its reason already. */
  policyNotice?: string;
  /** What else the review must say of itself, and the action too. */
  notices: string[];
  inline: InlineFinding[];
  inBody: NewFinding[];
  /** What earlier attempts have posted. The findings of its threads are in neither list. */
  posted: Posts;
  /** The body of this worker's last review here, or ''. */
  previousBody: string;
  /** Whether it has anything to say but its verdict. */
  hasNews: boolean;
  repeats: number;
}

const VERDICT_NOTICE = /^\*(The verdict "\w+" became a comment: .*)\*$/m;

/** `why` is in Rouse's own words, since it is posted. */
export function asComment(draft: Draft, why: string): Draft {
  if (draft.verdict === 'comment') return draft;
  const notice = `The verdict "${draft.verdict}" became a comment: ${why}.`;
  const hasNews = draft.hasNews || !draft.previousBody.includes(notice);
  return { ...draft, verdict: 'comment', notices: [...draft.notices, notice], hasNews };
}

export function movedToBody(draft: Draft, findings: InlineFinding[]): Draft {
  const inline = draft.inline.filter((finding) => !findings.includes(finding));
  return { ...draft, inline, inBody: [...findings, ...draft.inBody] };
}

/** The draft with what an earlier attempt decided, going by the body that it posted. */
export function asPosted(draft: Draft, body: string): Draft {
  const notice = draft.policyNotice ? undefined : VERDICT_NOTICE.exec(body)?.[1];
  const listed = findingsOfSummary(body).map(({ tag }) => tag.id);
  const inBody = draft.inline.filter(({ tag }) => listed.includes(tag.id));
  return { ...movedToBody(draft, inBody), notices: notice ? [notice] : [] };
}
