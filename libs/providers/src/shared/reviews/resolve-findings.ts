import { type ActionContext, headOf, messageOf, PermanentError } from '@rouse/core';
import type { PostedFinding } from './own-posts.ts';
import type { ReviewWriter, Thread } from './review-platform.ts';

/** Resolves the threads of those of this worker's findings that `ids` names. Returns what it could not do. */
export async function resolveFindings(
  writer: ReviewWriter,
  ids: string[],
  findings: PostedFinding[],
  context: ActionContext,
): Promise<string[]> {
  const unknown = ids.filter((id) => !findings.some(({ tag }) => tag.id === id));
  const warnings =
    unknown.length > 0
      ? [`This worker has no finding here with the id ${headOf(unknown.join(' or '), 100)}.`]
      : [];
  const threads = findings.flatMap(({ tag, thread }) => (thread && ids.includes(tag.id) ? thread : []));
  try {
    if (threads.length > 0) await resolveOpen(writer, threads, context);
    return warnings;
  } catch (error) {
    // The review is posted, so a token that may not resolve must not block its action.
    if (!(error instanceof PermanentError)) throw error;
    return [...warnings, `The threads of mended findings stay open: ${messageOf(error)}`];
  }
}

async function resolveOpen(
  writer: ReviewWriter,
  threads: Thread[],
  { checkpoint }: ActionContext,
): Promise<void> {
  const states = await writer.threadStates();
  for (const thread of threads) {
    const state = states.get(thread.id);
    if (state && !state.isResolved) await writer.resolve(state.threadId, () => checkpoint(0));
  }
}
