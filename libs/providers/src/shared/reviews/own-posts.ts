import type { Markers } from '../markers.ts';
import { hasMarker, hasStickyKey } from '../markers.ts';
import type { Post, Posts, Thread } from './review-platform.ts';
import { findingOfComment, findingsOfSummary, type TaggedText, wordsOfSummary } from './tags.ts';

export interface PostedFinding extends TaggedText {
  /** Absent for a finding in a review's body. */
  thread?: Thread;
}

/** One worker's reviews, oldest first. Anyone can copy a key or edit one into an old post, so the author decides. */
export async function ownPosts(
  { summaries, threads }: Posts,
  { marker, stickyKey }: Partial<Markers>,
  isOwnAuthor: (author: string) => boolean | Promise<boolean>,
): Promise<Posts> {
  const hasKeyOrMarker = ({ body }: Post) =>
    (stickyKey !== undefined && hasStickyKey(body, stickyKey)) ||
    (marker !== undefined && hasMarker(body, marker));

  async function own<Each extends Post>(posts: Each[]): Promise<Each[]> {
    // A post that arrives during the listing shifts the pages, so another can be listed twice.
    const byId = new Map<number, Each>();
    for (const post of posts)
      if (hasKeyOrMarker(post) && (await isOwnAuthor(post.author))) byId.set(post.id, post);
    return [...byId.values()].sort((a, b) => a.id - b.id);
  }

  return {
    summaries: await own(summaries.filter(({ body }) => wordsOfSummary(body) !== undefined)),
    threads: await own(threads),
  };
}

export function postsWhere({ summaries, threads }: Posts, keep: (body: string) => boolean): Posts {
  return {
    summaries: summaries.filter(({ body }) => keep(body)),
    threads: threads.filter(({ body }) => keep(body)),
  };
}

/** Each finding once, though it may have been posted twice. */
export function findingsIn({ summaries, threads }: Posts): PostedFinding[] {
  const onLines = threads.flatMap((thread) => {
    const finding = findingOfComment(thread.body);
    return finding ? { ...finding, thread } : [];
  });
  const byId = new Map<string, PostedFinding>();
  for (const finding of [...onLines, ...summaries.flatMap(({ body }) => findingsOfSummary(body))]) {
    if (!byId.has(finding.tag.id)) byId.set(finding.tag.id, finding);
  }
  return [...byId.values()];
}
