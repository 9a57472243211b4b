import { z } from 'zod';
import type { StandInResponse } from '../server.ts';
import {
  type Call,
  found,
  MERGE_REQUEST,
  mergeRequestOf,
  ok,
  pageOf,
  paramsOf,
  refusal,
  route,
} from './endpoint.ts';
import { acceptItem, changeLabels, listed, newItem } from './item-routes.ts';
import type { MergeRequest, Project, Version } from './project.ts';
import { diffsBetween, renderCommits, renderMergeRequest, renderVersion } from './render.ts';
import { BOT } from './users.ts';

const newMergeRequest = newItem.extend({ source_branch: z.string(), target_branch: z.string() });

export const mergeRequestRoutes = [
  route('GET merge_requests', listMergeRequests),
  route('POST merge_requests', addMergeRequest),
  route(`GET ${MERGE_REQUEST}`, (call, iid) => {
    const [version] = versionsOf(call, iid);
    const diff_refs = version
      ? { base_sha: version.base, start_sha: version.start, head_sha: version.head }
      : null;
    return ok({ ...renderMergeRequest(call.project, mergeRequestOf(call, iid)), diff_refs });
  }),
  route(`GET ${MERGE_REQUEST}/versions`, (call, iid) =>
    pageOf(versionsOf(call, iid).map(renderVersion), call.request),
  ),
  route(`GET ${MERGE_REQUEST}/versions/(\\d+)`, (call, iid, id) => {
    const version = found(versionsOf(call, iid).find((each) => String(each.id) === id));
    const diffs = diffsBetween(call.project, version.base, version.head);
    return ok({ ...renderVersion(version), commits: commitsOf(call.project, version), diffs });
  }),
  route(`GET ${MERGE_REQUEST}/diffs`, (call, iid) => {
    const [version] = versionsOf(call, iid);
    return pageOf(version ? diffsBetween(call.project, version.base, version.head) : [], call.request);
  }),
  route(`GET ${MERGE_REQUEST}/commits`, (call, iid) => {
    const [version] = versionsOf(call, iid);
    return pageOf(version ? commitsOf(call.project, version) : [], call.request);
  }),
];

function versionsOf(call: Call, iid: string): Version[] {
  const { versions } = mergeRequestOf(call, iid);
  return call.project.diffRefs === null ? [] : versions;
}

function commitsOf({ git }: Project, { start, head }: Version): object[] {
  return git ? renderCommits(git, `${start}..${head}`) : [{ id: head }];
}

/** A fork's branch of the same name is listed too. */
function listMergeRequests(call: Call): StandInResponse {
  const { request, project } = call;
  const matching = listed(call, project.mergeRequests)
    .filter(({ sourceBranch }) => sourceBranch === (request.query.get('source_branch') ?? sourceBranch))
    .filter(({ targetBranch }) => targetBranch === (request.query.get('target_branch') ?? targetBranch));
  return pageOf(
    matching.map((each) => renderMergeRequest(project, each)),
    request,
  );
}

/** Unlike GitHub, GitLab opens a request that has no commits. */
function addMergeRequest({ request, project }: Call): StandInResponse {
  if ((project.members[BOT.id] ?? 0) < 30) throw refusal(403, '403 Forbidden');
  const given = paramsOf(request, newMergeRequest);
  const { source_branch: sourceBranch, target_branch: targetBranch } = given;
  for (const field of ['source_branch', 'target_branch'] as const)
    if (!project.git?.sha(`refs/heads/${given[field]}`)) throw refusal(400, { [field]: ['does not exist'] });
  if (sourceBranch === targetBranch)
    throw refusal(422, ["You can't use same project/branch for source and target"]);
  const isDuplicate = (other: MergeRequest) =>
    other.state === 'opened' &&
    !other.fork &&
    other.sourceBranch === sourceBranch &&
    other.targetBranch === targetBranch;
  const duplicate = project.mergeRequests.find(isDuplicate);
  if (duplicate)
    throw refusal(409, [
      `Another open merge request already exists for this source branch: !${duplicate.iid}`,
    ]);

  const mergeRequest = project.addMergeRequest({ ...acceptItem(project, given), sourceBranch, targetBranch });
  changeLabels(project, mergeRequest, given.labels);
  return ok({ ...renderMergeRequest(project, mergeRequest), diff_refs: null }, 201);
}
