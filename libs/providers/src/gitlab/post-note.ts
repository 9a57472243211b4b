import type { ActionContext, CommentTarget, Destination, Receipt } from '@rouse/core';
import { z } from 'zod';
import { commentText, refuseIfOutdated } from '../shared/comment-text.ts';
import { hasMarker, hasStickyKey } from '../shared/markers.ts';
import { type Call, type GitLabApi, resultOf, user } from './api.ts';
import { defuseQuickActions } from './defuse-quick-actions.ts';
import { type Noteable, noteableOf } from './paths.ts';

const MAX_NOTE_LENGTH = 1_000_000;

const note = z.object({
  id: z.number(),
  body: z.string(),
  author: z.object({ id: z.number() }),
  internal: z.boolean().nullish(),
});
const discussion = z.object({ id: z.string(), notes: z.array(note) });
const posted = z.object({ id: z.number().optional() });

/** `path` is where to edit it. */
type FoundNote = z.infer<typeof note> & { path: string };

export async function postNote(
  api: GitLabApi,
  { markdown, target }: { markdown: string; target?: CommentTarget },
  context: ActionContext,
): Promise<Receipt> {
  const { destination, marker, inDoubt, stickyKey, signal } = context;
  const noteable = noteableOf(destination.attrs, target);
  const internal = mustBeInternal(destination, noteable);
  const body = commentText(defuseQuickActions(markdown), context, MAX_NOTE_LENGTH);
  const receipt = (id?: number): Receipt => ({
    url: `${api.webUrl}${noteable.page}${id ? `#note_${id}` : ''}`,
  });

  const earlier = inDoubt || stickyKey !== undefined ? await ownNotes(api, noteable, signal) : [];
  const done = earlier.find((found) => hasMarker(found.body, marker));
  if (done) return receipt(done.id);
  // Who can read a note is fixed when it is made, so an internal reply never edits a public one.
  const sticky = earlier.find(
    (found) =>
      stickyKey !== undefined && hasStickyKey(found.body, stickyKey) && Boolean(found.internal) === internal,
  );

  if (sticky) refuseIfOutdated(sticky.body, context);

  await context.checkpoint(0);
  const request = sticky
    ? { method: 'PUT', path: sticky.path, json: { body } }
    : newNote(noteable, body, internal);
  const { id } = await api.call({ ...request, signal }, posted);
  return receipt(id);
}

function newNote({ kind, path }: Noteable, body: string, internal: boolean): Call {
  if (kind === 'commit') return { method: 'POST', path: `${path}/comments`, json: { note: body } };
  return { method: 'POST', path: `${path}/notes`, json: { body, ...(internal && { internal }) } };
}

/** What a worker learnt from a confidential event must reach no wider circle than the event did. */
function mustBeInternal({ type, attrs }: Destination, noteable: Noteable): boolean {
  if (!type.startsWith('confidential_')) return false;
  if (noteable.path !== noteableOf(attrs).path) return true;
  return type.startsWith('confidential_note') && attrs.internal !== false;
}

/** Anyone can copy a marker, so only the notes of the token's user count. */
async function ownNotes(api: GitLabApi, noteable: Noteable, signal: AbortSignal): Promise<FoundNote[]> {
  const me = await api.call({ path: '/user', signal }, user);
  const listing = `${noteable.path}/${noteable.kind === 'commit' ? 'discussions' : 'notes'}`;
  const schema = noteable.kind === 'commit' ? notesInDiscussions(listing) : notesInList(listing);
  const notes: FoundNote[] = [];
  // A page can be short though more follow, since notes that the user may not see are dropped from it.
  for (let page: string | null = '1'; page; ) {
    const call = { path: `${listing}?per_page=100&page=${encodeURIComponent(page)}`, signal };
    const answer = await api.send(call);
    notes.push(...resultOf(call, answer, schema).filter(({ author }) => author.id === me.id));
    page = answer.headers.get('x-next-page');
  }
  return notes;
}

function notesInList(listing: string): z.ZodType<FoundNote[]> {
  return z.array(note.transform((found) => ({ ...found, path: `${listing}/${found.id}` })));
}

/** Only the discussions API gives the notes on a commit ids. */
function notesInDiscussions(listing: string): z.ZodType<FoundNote[]> {
  const withPaths = discussion.transform(({ id, notes }) =>
    notes.map((found) => ({ ...found, path: `${listing}/${encodeURIComponent(id)}/notes/${found.id}` })),
  );
  return z.array(withPaths).transform((discussions) => discussions.flat());
}
