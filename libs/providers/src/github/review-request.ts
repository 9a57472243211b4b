import type { JsonObject } from '@rouse/core';
import type { DiffLine } from '../shared/reviews/diff.ts';
import type { Draft, InlineFinding } from '../shared/reviews/draft.ts';
import { commentOn } from '../shared/reviews/finding-text.ts';
import type { PostFormat } from '../shared/reviews/review-platform.ts';
import { summaryText } from '../shared/reviews/summary-text.ts';

export const REVIEW_FORMAT: PostFormat = {
  maxLength: 65_536,
  hasRanges: true,
  suggestionLanguage: () => 'suggestion',
};

export function requestFor(draft: Draft): JsonObject {
  return {
    event: draft.verdict.toUpperCase(),
    body: summaryText(draft, REVIEW_FORMAT).text,
    comments: draft.inline.map((finding) => ({
      ...positionOf(finding),
      body: commentOn(finding, draft.markers, REVIEW_FORMAT).text,
    })),
  };
}

function positionOf({ anchor: { file, first, last } }: InlineFinding): JsonObject {
  const start = first && placeOf(first);
  return {
    path: file.path,
    ...placeOf(last),
    ...(start && { start_line: start.line, start_side: start.side }),
  };
}

/** A line of context is on the right. */
function placeOf({ oldLine = 0, newLine }: DiffLine): { line: number; side: string } {
  return newLine === undefined ? { line: oldLine, side: 'LEFT' } : { line: newLine, side: 'RIGHT' };
}
