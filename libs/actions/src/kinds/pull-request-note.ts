import { type ChangeSummary, hasEdits } from '@rouse/core';
import { reasonAsMarkdown } from '../changes/quote.ts';
import type { Note, NotedOutcome } from '../definition.ts';

/** How far a pull request's handler has got, as it tells `checkpoint`. */
export const PUSH_PROGRESS = { notPushed: 0, maybePushed: 1, pushed: 2 } as const;

/** Notes are public. Only `denied` and `skipped` have reasons in Rouse's own words, so no other is quoted. */
export function noteOnChange(change: ChangeSummary | undefined, outcome: NotedOutcome): Note {
  const { state, url, taskId, partsSent = PUSH_PROGRESS.notPushed } = outcome;
  if (state === 'done') return { markdown: `**The change was pushed** to ${url}` };
  if (state === 'held') return { markdown: '**The change waits for approval,** and has not been pushed.' };
  // Any other cancellation takes the comment with it.
  if (state === 'cancelled') return { markdown: '**Nothing has been pushed.** The change was not approved.' };
  if (state !== 'denied' && state !== 'skipped') return { markdown: unfinished(partsSent) };

  const heading = partsSent < PUSH_PROGRESS.pushed ? '**Nothing was pushed.**' : '**No request was opened.**';
  if (change === undefined) return { markdown: `${heading} The task had no checkout.` };
  if (!hasEdits(change)) return { markdown: `${heading} No file was changed.` };
  // Why a checkout could not be read may be in git's words.
  if (change.fileCount === 0)
    return { markdown: `${heading} The checkout could not be read. The task says why.` };
  const kept = change.problem === undefined ? ` The change is kept: \`rouse show ${taskId} --patch\`.` : '';
  return {
    markdown: `${heading} ${reasonAsMarkdown(outcome.reason ?? '')}${kept}`,
    standsAlone: state === 'skipped',
  };
}

function unfinished(progress: number): string {
  if (progress === PUSH_PROGRESS.notPushed) return '**Nothing has been pushed.** The task says why.';
  if (progress === PUSH_PROGRESS.maybePushed) return '**The push was not confirmed.** The task says why.';
  return '**The change was pushed to a branch, but its request is not confirmed.** The task says why.';
}
