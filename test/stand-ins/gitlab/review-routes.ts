import { z } from 'zod';
import type { StandInResponse } from '../server.ts';
import { type Call, found, MERGE_REQUEST, mergeRequestOf, ok, paramsOf, refusal, route } from './endpoint.ts';
import { type DraftNote, notesOn, postNote } from './notes.ts';
import { isInDiff, positionSchema } from './position.ts';
import type { MergeRequest, Project } from './project.ts';
import { BOT, renderUser } from './users.ts';

const newDraft = z.object({
  note: z.string().regex(/\S/),
  position: positionSchema.optional(),
  in_reply_to_discussion_id: z.string().optional(),
  resolve_discussion: z.boolean().default(false),
});

let lastDraftId = 0;

export const reviewRoutes = [
  route(`GET ${MERGE_REQUEST}/draft_notes`, (call, iid) =>
    ok(mergeRequestOf(call, iid).drafts.map(renderDraft)),
  ),
  route(`POST ${MERGE_REQUEST}/draft_notes`, addDraft),
  route(`DELETE ${MERGE_REQUEST}/draft_notes/(\\d+)`, (call, iid, id) => {
    takeDraft(mergeRequestOf(call, iid), id);
    return { status: 204 };
  }),
  route(`PUT ${MERGE_REQUEST}/draft_notes/(\\d+)/publish`, (call, iid, id) => {
    const mergeRequest = mergeRequestOf(call, iid);
    publish(call.project, mergeRequest, takeDraft(mergeRequest, id));
    return { status: 204 };
  }),
  // Like servers before 19.2, this ignores `note` and `reviewer_state`.
  route(`POST ${MERGE_REQUEST}/draft_notes/bulk_publish`, (call, iid) => {
    const mergeRequest = mergeRequestOf(call, iid);
    for (const draft of mergeRequest.drafts.splice(0)) publish(call.project, mergeRequest, draft);
    return { status: 204 };
  }),
  route(`GET ${MERGE_REQUEST}/approvals`, (call, iid) =>
    ok(renderApprovals(call.project, mergeRequestOf(call, iid))),
  ),
  route(`POST ${MERGE_REQUEST}/approve`, approve),
  route(`POST ${MERGE_REQUEST}/unapprove`, (call, iid) => {
    const mergeRequest = mergeRequestOf(call, iid);
    found(
      mergeRequest.approvedBy.find((id) => id === BOT.id),
      'Not Found',
    );
    mergeRequest.approvedBy = withoutBot(mergeRequest.approvedBy);
    return ok(renderApprovals(call.project, mergeRequest), 201);
  }),
  route(`GET ${MERGE_REQUEST}/reviewers`, (call, iid) => {
    const mergeRequest = mergeRequestOf(call, iid);
    return ok(
      mergeRequest.reviewers.map((id) => ({ user: renderUser(id), state: reviewStateOf(mergeRequest, id) })),
    );
  }),
];

export function withoutBot(users: number[]): number[] {
  return users.filter((id) => id !== BOT.id);
}

function reviewStateOf({ approvedBy, changesRequestedBy }: MergeRequest, id: number): string {
  if (approvedBy.includes(id)) return 'approved';
  return changesRequestedBy.includes(id) ? 'requested_changes' : 'unreviewed';
}

function renderDraft({ id, note, position, discussionId }: DraftNote) {
  return { id, author_id: BOT.id, note, position, discussion_id: discussionId ?? null };
}

function addDraft(call: Call, iid: string): StandInResponse {
  const { note, position, in_reply_to_discussion_id, resolve_discussion } = paramsOf(call.request, newDraft);
  const draft = {
    id: ++lastDraftId,
    note,
    position,
    discussionId: in_reply_to_discussion_id,
    resolvesDiscussion: resolve_discussion,
  };
  mergeRequestOf(call, iid).drafts.push(draft);
  return ok(renderDraft(draft), 201);
}

function takeDraft({ drafts }: MergeRequest, id: string): DraftNote {
  const draft = found(drafts.find((each) => String(each.id) === id));
  drafts.splice(drafts.indexOf(draft), 1);
  return draft;
}

/** GitLab checks a draft's line only now, and drops the draft without an error if the line is bad. */
function publish(project: Project, mergeRequest: MergeRequest, draft: DraftNote): void {
  const { on } = mergeRequest;
  const { note: body, position, discussionId } = draft;
  if (position && !isInDiff(project, mergeRequest, position)) return;
  if (discussionId === undefined) {
    postNote(project, { on, body, position, resolved: false });
    return;
  }
  postNote(project, { on, body, discussionId });
  for (const note of notesOn(project, on))
    if (note.discussionId === discussionId) note.resolved = draft.resolvesDiscussion;
}

function mayApprove(
  { members, authorsMayApprove }: Project,
  { author, approvedBy, state }: MergeRequest,
): boolean {
  const isEligible = (members[BOT.id] ?? 0) >= 30 && (author !== BOT.id || authorsMayApprove);
  return isEligible && state !== 'merged' && !approvedBy.includes(BOT.id);
}

function renderApprovals(project: Project, mergeRequest: MergeRequest) {
  const { approvedBy } = mergeRequest;
  return {
    approved: approvedBy.length > 0,
    approved_by: approvedBy.map((id) => ({ user: renderUser(id) })),
    user_has_approved: approvedBy.includes(BOT.id),
    user_can_approve: mayApprove(project, mergeRequest),
  };
}

function approve(call: Call, iid: string): StandInResponse {
  const mergeRequest = mergeRequestOf(call, iid);
  const { headSha } = mergeRequest;
  const { sha = headSha } = paramsOf(call.request, z.object({ sha: z.string().optional() }));
  if (sha !== headSha) throw refusal(409, `SHA does not match HEAD of source branch: ${headSha}`);
  if (!mayApprove(call.project, mergeRequest)) throw refusal(401, '401 Unauthorized');
  mergeRequest.approvedBy.push(BOT.id);
  mergeRequest.changesRequestedBy = withoutBot(mergeRequest.changesRequestedBy);
  return ok(renderApprovals(call.project, mergeRequest), 201);
}
