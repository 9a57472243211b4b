import { markerLine } from '../markers.ts';
import type { Draft } from './draft.ts';
import { commentOn, entryFor } from './finding-text.ts';
import { type Fitted, fitText } from './fit-text.ts';
import type { PostFormat } from './review-platform.ts';
import { summaryTag } from './tags.ts';

/** Kept free for the notices, the summary's tag and the marker. */
const RESERVED_LENGTH = 2000;

interface SummaryText extends Fitted {
  /** How many findings it had no room for. */
  leftOut: number;
}

/** The review's body. The worker's summary and the findings each get half of the room, if both need it. */
export function summaryText(draft: Draft, format: PostFormat): SummaryText {
  const { body, inBody, commit } = draft;
  const room = format.maxLength - RESERVED_LENGTH;
  const entries = fitEntries(draft, room - Math.min(body.length, room / 2), format);
  const listed = entries.map(({ text }) => text).join('\n\n');
  const summary = fitText(body, { limit: room - listed.length, isJoined: inBody.length > 0 }, format);

  const leftOut = inBody.length - entries.length;
  const notices = [draft.policyNotice, ...draft.notices, leftOut > 0 ? leftOutNotice(leftOut) : undefined];
  const parts = [
    // First, where nothing that the worker wrote can hide them.
    ...notices.map((notice) => notice && `*${notice}*`),
    summary.text || `Reviewed ${commit.slice(0, 7)}.`,
    summaryTag(body),
    listed,
    markerLine(draft.markers),
  ];
  const isCut = [summary, ...entries].some((part) => part.isCut);
  return { text: parts.filter(Boolean).join('\n\n'), isCut, leftOut };
}

/** What the action should say of a review that is posted. */
export function warningOn(draft: Draft, format: PostFormat): string {
  const summary = summaryText(draft, format);
  const comments = draft.inline.map((finding) => commentOn(finding, draft.markers, format));
  const listed = draft.inBody.length - summary.leftOut;
  const isCut = [summary, ...comments].some((part) => part.isCut);
  return [
    ...draft.notices,
    listed > 0 ? `Findings in the review's body, not on a line: ${listed}.` : [],
    summary.leftOut > 0 ? leftOutNotice(summary.leftOut) : [],
    isCut ? 'Text was cut at the length limit.' : [],
    isCut || summary.leftOut > 0 ? "The task's result has all of it." : [],
  ]
    .flat()
    .join(' ');
}

function leftOutNotice(count: number): string {
  return `Findings left out at the length limit: ${count}.`;
}

function fitEntries({ inBody }: Draft, room: number, format: PostFormat): Fitted[] {
  const entries: Fitted[] = [];
  let used = 0;
  for (const finding of inBody) {
    const entry = entryFor(finding, format.maxLength / 4, format);
    used += entry.text.length + '\n\n'.length;
    if (used > room) break;
    entries.push(entry);
  }
  return entries;
}
