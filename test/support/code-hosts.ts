import { platforms } from '@rouse/providers';
import type { FileChanges, GitRepository } from '../stand-ins/git/repository.ts';
import { startGitHub } from '../stand-ins/github.ts';
import { BOT, branchPushHook, itemHook, itemNoteHook, startGitLab, USERS } from '../stand-ins/gitlab.ts';
import type { StandInServer } from '../stand-ins/server.ts';
import type { Sent } from './api.ts';
import { onCleanup } from './cleanup.ts';
import { signed } from './platform-hooks.ts';

// GitHub's and GitLab's stand-ins behind one interface, so that a test of pull requests runs on both.

export interface HostedItem {
  /** A webhook about a member's comment on it. */
  comment(body: string): Sent;
  /** What Rouse has posted on it. */
  replies(): string[];
}

interface HostedRequest extends HostedItem {
  branch: string;
  baseBranch: string;
  /** Without GitLab's `Draft:`. */
  title: string;
  description: string;
  isDraft: boolean;
  labels: string[];
  commit(files: FileChanges, options?: { parent: string }): string;
  /** Ends it as a squash merge does, and deletes its branch. */
  merge(): void;
  close(): void;
  /** Webhooks: it was opened, its branch got a commit, it was closed, CI ran on its head. */
  opened(): Sent;
  gotCommit(before: string): Sent;
  closed(): Sent;
  ciRun(): Sent;
}

interface NewRequest {
  files?: FileChanges;
  branch?: string;
  isFromFork?: boolean;
  /** Opened by the user whose token Rouse has. */
  isByRouse?: boolean;
  description?: string;
}

interface HostedRepository {
  name: string;
  url: string;
  git: GitRepository;
  addIssue(): HostedItem;
  addRequest(fields: NewRequest): HostedRequest;
  requests(): HostedRequest[];
  /** The token may still push there, as an administrator's may, so only Rouse's own check is in the way. */
  protect(pattern: string): void;
  pushed(push: { branch: string; before: string; after: string }): Sent;
}

export interface CodeHostStandIn {
  server: StandInServer;
  secrets: Record<string, string>;
  addRepository(files: FileChanges): HostedRepository;
}

/** Each lasts until the test file ends. */
export const CODE_HOSTS = [
  {
    name: 'github',
    start: startGitHubHost,
    commentType: 'issue_comment.created',
    runType: 'workflow_run.completed',
  },
  { name: 'gitlab', start: startGitLabHost, commentType: 'note', runType: 'pipeline' },
].map((host) => ({ ...host, platform: platforms.filter(({ name }) => name === host.name)[0] }));

export const PUSHING = /^POST .*git-receive-pack$/;
export const OPENING = /^POST .*\/(pulls|merge_requests)$/;

let repositoryCount = 0;

async function startGitHubHost(): Promise<CodeHostStandIn> {
  const hub = await startGitHub();
  onCleanup(hub.close);

  function addRepository(files: FileChanges): HostedRepository {
    const name = `acme/app-${++repositoryCount}`;
    const repo = hub.addGitRepository(name, files, { bypassesProtection: true });
    const itemOf = (item: (typeof repo.items)[number]): HostedItem => ({
      comment: (body) => hub.commentDelivery(item, { author: 'acme', body, association: 'OWNER' }),
      replies: () => item.comments.map(({ body }) => body),
    });
    const requestOf = (pull: (typeof repo.pulls)[number]): HostedRequest => ({
      ...itemOf(pull),
      branch: pull.headBranch,
      baseBranch: pull.baseBranch,
      title: pull.title,
      description: pull.body ?? '',
      isDraft: pull.draft,
      labels: pull.labels,
      commit: pull.commit,
      merge() {
        Object.assign(pull, { state: 'closed', merged: true });
        repo.git.setRef(pull.headBranch, null);
      },
      close: () => Object.assign(pull, { state: 'closed' }),
      opened: () => hub.pullRequestDelivery(pull),
      gotCommit: (before) =>
        hub.pullRequestDelivery(pull, 'synchronize', { extra: { before, after: pull.headSha } }),
      closed: () => hub.pullRequestDelivery(pull, 'closed'),
      ciRun: () => hub.workflowRunDelivery(pull),
    });
    return {
      name,
      url: `${hub.url}/${name}.git`,
      git: repo.git,
      addIssue: () => itemOf(repo.addIssue()),
      addRequest: ({ files, branch = 'feature', isFromFork, isByRouse, description = '' }) =>
        requestOf(
          repo.addPull({
            files,
            headBranch: branch,
            fork: isFromFork ? 'stranger/app' : undefined,
            author: isByRouse ? 'rouse-user' : 'octocat',
            body: description,
          }),
        ),
      requests: () => repo.pulls.map(requestOf),
      protect: (pattern) => repo.rulesetBranches.push(pattern),
      pushed: (push) => hub.pushDelivery(repo, push),
    };
  }

  return { server: hub, secrets: hub.secrets, addRepository };
}

async function startGitLabHost(): Promise<CodeHostStandIn> {
  const token = 'glpat-of-this-test';
  const gitlab = await startGitLab({ token });
  onCleanup(gitlab.close);
  const secrets = { webhook_secret: 'the-hook-secret', token, api_url: gitlab.apiUrl };
  const hook = (body: object) => signed('gitlab', secrets, { ...body, nonce: crypto.randomUUID() });

  function addRepository(files: FileChanges): HostedRepository {
    const name = `acme/platform/app-${++repositoryCount}`;
    const project = gitlab.addGitProject(name, files);
    project.members[BOT.id] = 40;
    const itemOf = (item: (typeof project.issues)[number]): HostedItem => ({
      comment: (body) =>
        hook(itemNoteHook(project, item, project.addNote(item, { author: USERS.developer, body }))),
      replies: () =>
        project.notes
          .filter(({ on, author }) => on === item.on && author.id === BOT.id)
          .map(({ body }) => body),
    });
    const requestOf = (request: (typeof project.mergeRequests)[number]): HostedRequest => ({
      ...itemOf(request),
      branch: request.sourceBranch,
      baseBranch: request.targetBranch,
      title: request.title.replace(/^Draft: /, ''),
      description: request.description ?? '',
      isDraft: /^(draft:|\[draft\]|\(draft\))/i.test(request.title),
      labels: project.labels[request.on] ?? [],
      commit: request.commit,
      merge() {
        request.state = 'merged';
        project.git.setRef(request.sourceBranch, null);
      },
      close: () => Object.assign(request, { state: 'closed' }),
      opened: () => hook(itemHook(project, request)),
      gotCommit: (oldrev) => hook(itemHook(project, request, { action: 'update', oldrev })),
      closed: () => hook(itemHook(project, request, { action: 'close' })),
      // Like a job's hook, it does not name the merge request.
      ciRun: () =>
        hook({
          ...itemHook(project, request),
          object_kind: 'pipeline',
          event_type: undefined,
          object_attributes: { ref: request.sourceBranch, sha: request.headSha, status: 'failed' },
        }),
    });
    return {
      name,
      url: `${gitlab.url}/${name}.git`,
      git: project.git,
      addIssue: () => itemOf(project.addIssue()),
      addRequest: ({ files, branch = 'feature', isFromFork = false, isByRouse, description = '' }) =>
        requestOf(
          project.addMergeRequest({
            files,
            sourceBranch: branch,
            fork: isFromFork,
            author: isByRouse ? BOT.id : USERS.developer,
            description,
          }),
        ),
      requests: () => project.mergeRequests.map(requestOf),
      protect: (pattern) => project.protectedBranches.push(pattern),
      pushed: (push) => hook(branchPushHook(project, push)),
    };
  }

  return { server: gitlab, secrets, addRepository };
}
