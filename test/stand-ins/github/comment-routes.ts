import type { StandInResponse } from '../server.ts';
import { commitOf } from './commits.ts';
import { type Call, ITEMS, itemOf, on } from './endpoint.ts';
import { renderComment } from './render.ts';
import type { Comment } from './repository.ts';
import { bodyOf, found, paged, validate } from './responses.ts';

let lastCommentId = 1_000_000;

export const commentRoutes = [
  on('GET /issues/*/comments', ITEMS, (call, number) => listComments(call, itemOf(call, number))),
  on('POST /issues/*/comments', ITEMS, (call, number) => addComment(call, itemOf(call, number))),
  on('PATCH /issues/comments/*', ITEMS, (call, id) => editComment(call, call.repository.items, id)),
  on('DELETE /issues/comments/*', ITEMS, (call, id) => deleteComment(call.repository.items, id)),
  on('GET /commits/*/comments', ['metadata'], (call, sha) =>
    listComments(call, commitOf(call.repository, sha)),
  ),
  on('POST /commits/*/comments', ['contents'], (call, sha) =>
    addComment(call, commitOf(call.repository, sha)),
  ),
  on('PATCH /comments/*', ['contents'], (call, id) => editComment(call, call.repository.commits, id)),
  on('DELETE /comments/*', ['contents'], (call, id) => deleteComment(call.repository.commits, id)),
];

export function commentBody({ request }: Call): string {
  const { body } = bodyOf(request);
  validate(typeof body === 'string' && body.trim() !== '', 'Body cannot be blank');
  validate([...body].length <= 65_536, 'Body is too long (maximum is 65536 characters)');
  return body;
}

function listComments({ request, repository }: Call, { comments }: { comments: Comment[] }): StandInResponse {
  return paged(
    request,
    comments.map((comment) => renderComment(comment, repository)),
  );
}

function addComment(call: Call, { comments }: { comments: Comment[] }): StandInResponse {
  const comment = { id: ++lastCommentId, author: found(call.grant).login, body: commentBody(call) };
  comments.push(comment);
  return { status: 201, body: renderComment(comment, call.repository) };
}

/** As on GitHub, whoever may write can edit anyone's comment. */
function editComment(call: Call, threads: { comments: Comment[] }[], id: string): StandInResponse {
  const comment = found(threads.flatMap(({ comments }) => comments).find((each) => String(each.id) === id));
  comment.body = commentBody(call);
  return { status: 200, body: renderComment(comment, call.repository) };
}

function deleteComment(threads: { comments: Comment[] }[], id: string): StandInResponse {
  const hasId = (comment: Comment) => String(comment.id) === id;
  const { comments } = found(threads.find((thread) => thread.comments.some(hasId)));
  comments.splice(comments.findIndex(hasId), 1);
  return { status: 204 };
}
