import { type Arguments, execute, FieldError } from '../graphql/execute.ts';
import type { SeenRequest, StandInResponse } from '../server.ts';
import { ok } from './endpoint.ts';
import type { MergeRequest, Project } from './project.ts';
import { withoutBot } from './review-routes.ts';
import { BOT, renderUser } from './users.ts';

/** Requesting changes, which the REST API lacks. Only one of the request's reviewers can do it. */
export function handleGraphql({ body }: SeenRequest, projects: Project[]): StandInResponse {
  const mutationOf =
    (change: (mergeRequest: MergeRequest, input: Arguments) => string[]) =>
    ({ input }: Arguments) => {
      const { projectPath, iid } = Object(input);
      const project = projects.find(({ path }) => path === projectPath);
      const mergeRequest = project?.mergeRequests.find((each) => String(each.iid) === iid);
      if (!mergeRequest || (project?.members[BOT.id] ?? 0) < 30) {
        const message =
          "The resource that you are attempting to access does not exist or you don't have permission to perform this action";
        throw new FieldError('NOT_FOUND', message);
      }
      return { errors: change(mergeRequest, Object(input)), mergeRequest: { iid } };
    };
  const mutation = {
    mergeRequestSetReviewers: mutationOf(setReviewers),
    ...(projects.every(({ canRequestChanges }) => canRequestChanges) && {
      mergeRequestRequestChanges: mutationOf(requestChanges),
    }),
  };
  return ok(execute(JSON.parse(body), { query: {}, mutation }));
}

function setReviewers(mergeRequest: MergeRequest, { reviewerUsernames, operationMode }: Arguments): string[] {
  const isNamed = (id: number) => [reviewerUsernames].flat().includes(renderUser(id).username);
  const kept = mergeRequest.reviewers.filter((id) => operationMode === 'APPEND' || isNamed(id));
  mergeRequest.reviewers = [...new Set([...kept, ...[BOT.id].filter(isNamed)])];
  return [];
}

function requestChanges(mergeRequest: MergeRequest): string[] {
  if (!mergeRequest.reviewers.includes(BOT.id)) return ['Reviewer not found'];
  mergeRequest.changesRequestedBy = [...withoutBot(mergeRequest.changesRequestedBy), BOT.id];
  mergeRequest.approvedBy = withoutBot(mergeRequest.approvedBy);
  return [];
}
