import type { Attrs, ReviewHistory } from '@rouse/core';
import { textAt } from '../fields.ts';
import { describeFindings } from './describe-findings.ts';
import type { ReviewReader } from './review-platform.ts';
import { unreviewedDiff } from './unreviewed-diff.ts';

export function reviewHistoryOf(
  isPullRequest: (attrs: Attrs) => boolean,
  readerFor: (attrs: Attrs, signal: AbortSignal) => ReviewReader,
): ReviewHistory {
  return {
    covers: ({ attrs }) => isPullRequest(attrs),
    findings: ({ attrs }, request) => describeFindings(readerFor(attrs, request.signal), request),
    unreviewedDiff({ attrs }, { reviews, signal }) {
      const reviewed = reviews.findLast(({ commit }) => commit !== null)?.commit ?? undefined;
      return unreviewedDiff(readerFor(attrs, signal), reviewed, textAt(attrs, 'head_sha'));
    },
  };
}
