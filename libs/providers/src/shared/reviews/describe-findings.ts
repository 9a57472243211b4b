import { type HistoryRequest, PermanentError, type RecordedReview } from '@rouse/core';
import { cutWithEllipsis } from '../comment-text.ts';
import { isMarked } from '../markers.ts';
import { findingsIn, ownPosts, type PostedFinding } from './own-posts.ts';
import type { Reply, ReviewReader, ThreadState } from './review-platform.ts';

const MAX_LENGTH = 50_000;
const MAX_TEXT_LENGTH = 1000;
const MAX_REPLIES = 5;

/** `mended` is the worker's own word, where no thread was resolved. Open ones are listed first. */
const STATES = ['open', 'mended', 'resolved'] as const;
type State = (typeof STATES)[number];

/** A worker's earlier findings, as its prompt shows them. Empty if it has none. */
export async function describeFindings(
  reader: ReviewReader,
  { reviews, isTrusted }: HistoryRequest,
): Promise<string> {
  const findings = await earlierFindings(reader, reviews);
  const states = findings.some(({ thread }) => thread) ? await threadStates(reader) : undefined;
  const mended = new Set(reviews.flatMap(({ resolved }) => resolved));

  function stateOf({ tag, thread }: PostedFinding): State {
    if (thread && states?.get(thread.id)?.isResolved) return 'resolved';
    return mended.has(tag.id) ? 'mended' : 'open';
  }

  const ordered = STATES.flatMap((state) => findings.filter((finding) => stateOf(finding) === state));
  const entries: string[] = [];
  let length = 0;
  for (const finding of ordered) {
    const replies = await trustedReplies(finding.thread?.replies ?? [], isTrusted);
    const entry = entryOf(finding, stateOf(finding), replies);
    length += entry.length;
    if (length > MAX_LENGTH) break;
    entries.push(entry);
  }
  const more = ordered.length - entries.length;
  return [...entries, ...(more > 0 ? [`[Incomplete: ${more} more are over the length limit.]\n`] : [])].join(
    '',
  );
}

/** The reader's token may be another user's than the writer's, so Rouse is whoever wrote the recorded reviews. */
async function earlierFindings(reader: ReviewReader, reviews: RecordedReview[]): Promise<PostedFinding[]> {
  const urls = new Set(reviews.flatMap(({ url }) => url ?? []));
  if (urls.size === 0) return [];
  const posts = await reader.posts();
  const authors = posts.summaries.filter(({ url }) => urls.has(url)).map(({ author }) => author);
  const stickyKey = reviews.at(-1)?.stickyKey;
  return findingsIn(await ownPosts(posts, { stickyKey }, (author) => authors.includes(author)));
}

/** Undefined if the token may not see them. The findings are still worth having. */
async function threadStates(reader: ReviewReader): Promise<Map<number, ThreadState> | undefined> {
  try {
    return await reader.threadStates();
  } catch (error) {
    if (error instanceof PermanentError) return undefined;
    throw error;
  }
}

/** The latest few, oldest first. */
async function trustedReplies(replies: Reply[], isTrusted: HistoryRequest['isTrusted']): Promise<Reply[]> {
  const trusted: Reply[] = [];
  for (const reply of replies.toReversed()) {
    if (trusted.length === MAX_REPLIES) break;
    if (!isMarked(reply.body) && (await isTrusted(reply.author, reply.authorAttrs))) trusted.unshift(reply);
  }
  return trusted;
}

function entryOf({ tag, text, thread }: PostedFinding, state: State, replies: Reply[]): string {
  const place = [tag.path && JSON.stringify(tag.path), thread?.line ?? tag.line]
    .filter(Boolean)
    .join(', line ');
  const lines = [
    `- ${tag.id} (${state})${place && ` ${place}`}`,
    quoted(text),
    ...replies.flatMap(({ author, body }) => [`  Reply from ${author}:`, quoted(body)]),
  ];
  return `${lines.join('\n')}\n`;
}

/** Every line is marked, so that no text can pass for another finding or reply. */
function quoted(text: string): string {
  return cutWithEllipsis(text.trim(), MAX_TEXT_LENGTH).replaceAll('\r\n', '\n').replace(/^/gm, '  > ');
}
