import type { Destination } from '@rouse/core';
import { onTestFinished } from 'vitest';
import type { CommitOptions, FileChanges } from '../stand-ins/git/repository.ts';
import { startGitHub } from '../stand-ins/github.ts';
import { BOT, itemHook, PROJECT, startGitLab, USERS } from '../stand-ins/gitlab.ts';
import type { SeenRequest } from '../stand-ins/server.ts';
import { signed } from './platform-hooks.ts';

// One pull request on either platform's stand-in, behind one interface.

export const numbered = (count: number, word = 'line') =>
  Array.from({ length: count }, (_, index) => `${word} ${index + 1}\n`).join('');

const BASE = { 'app.js': numbered(40), 'old.js': numbered(20, 'old') };

/** Its diff shows lines 2 to 8 and 27 to 33 of app.js. */
export const CHANGED = numbered(40)
  .replace('line 5\n', 'eval(five)\n')
  .replace('line 30\n', 'eval(thirty)\n');

const VERDICTS: Record<string, string> = { APPROVED: 'approve', CHANGES_REQUESTED: 'request_changes' };

/** A post as a reader sees it. */
export function shown(body: string): string {
  return body.replace(/\s*^<!-- rouse:.* -->$/gm, '');
}

/** Whether a request changes anything. */
export function isWrite({ method, path, body }: SeenRequest): boolean {
  return path.endsWith('/graphql') ? body.includes('mutation') : method !== 'GET';
}

export async function pullOnGitHub(files: FileChanges = { 'app.js': CHANGED }) {
  const server = await startGitHub();
  onTestFinished(server.close);
  const repo = server.addGitRepository('acme/app', BASE);
  const pull = repo.addPull({ files });
  const threads = () => pull.reviewComments.filter(({ inReplyTo }) => !inReplyTo);
  const attrs = { repo_owner: 'acme', repo_name: 'app', number: pull.number, is_pull_request: true };
  return {
    platform: 'github' as const,
    server,
    repo,
    pull,
    git: repo.git,
    secrets: { ...server.secrets, read_token: server.readToken },
    head: () => pull.headSha,
    commit: (changes: FileChanges, options?: CommitOptions) => pull.commit(changes, options),
    destination: (): Destination => ({
      platform: 'github',
      type: 'pull_request.synchronize',
      subject: 'acme/app',
      attrs: { ...attrs, head_sha: pull.headSha },
    }),
    delivery: () => server.pullRequestDelivery(pull, 'synchronize'),
    summaries: () => pull.reviews.filter(({ body }) => body !== ''),
    threads: () =>
      threads().map(({ path, line, side, body, commitId, resolved }) => ({
        at: `${path}:${side === 'LEFT' ? -line : line}`,
        text: shown(body),
        commit: commitId,
        resolved: resolved === true,
      })),
    verdict() {
      const { state = '' } = pull.reviews.findLast((review) => review.state !== 'COMMENTED') ?? {};
      return VERDICTS[state];
    },
    reply(index: number, who: 'member' | 'stranger', body: string) {
      pull.reply(threads()[index], { author: who, association: who === 'member' ? 'MEMBER' : 'NONE', body });
    },
    resolve(index: number) {
      threads()[index].resolved = true;
    },
    /** A stranger's review, whose body the test may edit. */
    addStrangersPost() {
      const review = {
        id: 1,
        author: 'stranger',
        body: 'Hello',
        state: 'COMMENTED' as const,
        commitId: pull.headSha,
      };
      pull.reviews.unshift(review);
      return review;
    },
    forbidResolving() {
      Object.assign(server.grants.get(server.token)?.permissions ?? {}, { contents: 'read' });
    },
    /** Neither platform takes a verdict from the author. */
    becomeAuthor() {
      pull.author = 'rouse-user';
    },
  };
}

export async function pullOnGitLab(files: FileChanges = { 'app.js': CHANGED }) {
  const tokens = { token: 'glpat-of-the-writer', readToken: 'glpat-of-the-reader' };
  const server = await startGitLab(tokens);
  onTestFinished(server.close);
  const project = server.addGitProject(PROJECT, BASE);
  const pull = project.addMergeRequest({ files, reviewers: [BOT.id] });
  const secrets = {
    token: tokens.token,
    read_token: tokens.readToken,
    api_url: server.apiUrl,
    webhook_secret: 'the-hook-secret',
  };
  const threads = () => project.notes.filter(({ position, author }) => position && author.id === BOT.id);
  const attrs = { repo_owner: 'acme', repo_name: 'platform/api', number: pull.iid, item: 'merge_request' };
  return {
    platform: 'gitlab' as const,
    server,
    project,
    pull,
    git: project.git,
    secrets,
    head: () => pull.headSha,
    commit: (changes: FileChanges, options?: CommitOptions) => pull.commit(changes, options),
    destination: (): Destination => ({
      platform: 'gitlab',
      type: 'merge_request.update',
      subject: PROJECT,
      attrs: { ...attrs, head_sha: pull.headSha },
    }),
    delivery: () =>
      signed('gitlab', secrets, itemHook(project, pull, { action: 'update', nonce: Math.random() })),
    summaries: () => project.notes.filter(({ position }) => !position),
    threads: () =>
      threads().map(({ position, body, resolved }) => ({
        at: `${position?.new_path}:${position?.new_line ?? -Number(position?.old_line)}`,
        text: shown(body),
        commit: position?.head_sha,
        resolved: resolved === true,
      })),
    verdict() {
      if (pull.approvedBy.includes(BOT.id)) return 'approve';
      return pull.changesRequestedBy.includes(BOT.id) ? 'request_changes' : undefined;
    },
    reply(index: number, who: 'member' | 'stranger', body: string) {
      project.addNote(threads()[index], {
        author: who === 'member' ? USERS.developer : USERS.stranger,
        body,
      });
    },
    resolve(index: number) {
      threads()[index].resolved = true;
    },
    addStrangersPost: () => project.addNote(pull, { author: USERS.stranger, body: 'Hello' }),
    forbidResolving() {
      project.members[BOT.id] = 20;
    },
    becomeAuthor() {
      Object.assign(pull, { author: BOT.id, reviewers: [] });
    },
  };
}

export type ReviewedPull = Awaited<ReturnType<typeof pullOnGitHub | typeof pullOnGitLab>>;

export const REVIEW_PLATFORMS = [
  { name: 'GitHub', open: pullOnGitHub },
  { name: 'GitLab', open: pullOnGitLab },
];
