import type { Action, ActionOf } from '@rouse/actions';
import type { ActionContext, Destination } from '@rouse/core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { type EmulatedGitHub, startEmulatedGitHub } from '../../../../test/stand-ins/emulated-github.ts';
import { textOf } from '../../../../test/support/github-project.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { github } from '../../src/github/index.ts';
import { contextFor, drive } from '../drive-platform.ts';
import { present, secretsOf, signal } from '../github-setup.ts';
import { editOf, proposerFor } from '../pull-requests/propose.ts';

// Rouse's GitHub handlers, against an emulator that other people wrote: emulate 0.12.2.
//
// These flows cannot run on it, and are tested only against the stand-in:
// - Commit statuses, rulesets, and the check whether a user is a collaborator: it has no such routes.
// - Findings on lines: it lists no files for a pull request, and takes only the deprecated `position`.
// - A pull request's diff, its participants, and removing a label that it lacks: it has no diff media type, and does
//   not show a pull request under /issues/N.
// - Review threads, and resolving them: it has no GraphQL.
// - Editing a submitted review: it refuses that, though GitHub does not.
// - Refusals of a second pull request for a branch, or of a verdict on one's own: it accepts both.
// - Fetching and pushing: it serves no git. Real git does that here, and the emulator knows nothing of its commits.

let hub: EmulatedGitHub;
let repositoryCount = 0;

beforeAll(async () => {
  hub = await startEmulatedGitHub();
});
afterEach(() => hub.heal());
afterAll(() => hub.close());

describe.each([
  { as: 'a token', secrets: 'secrets', login: 'rouse-user' },
  { as: 'an App', secrets: 'appSecrets', login: 'rouse-app[bot]' },
] as const)('with $as', ({ secrets, login }) => {
  /** A new repository with one pull request, by octocat. */
  async function setUp() {
    const name = `app-${++repositoryCount}`;
    await hub.addRepository(name);
    const read = (path: string) => hub.call('acme', 'GET', `/repos/acme/${name}${path}`);
    const write = (method: string, path: string, json: object) =>
      hub.call('octocat', method, `/repos/acme/${name}${path}`, json);
    await write('POST', '/git/refs', {
      ref: 'refs/heads/feature',
      sha: (await read('/branches/main')).commit.sha,
    });
    await write('PUT', '/contents/add.js', { branch: 'feature', message: 'Add', content: btoa('a - b\n') });
    const pull = await write('POST', '/pulls', { title: 'Add add()', head: 'feature', base: 'main' });

    const platform = drive(github, secretsOf(hub[secrets]));
    const about = (type: string, attrs: object): Destination => ({
      platform: 'github',
      type,
      subject: `acme/${name}`,
      attrs: { repo_owner: 'acme', repo_name: name, ...attrs },
    });
    const onPull = about('pull_request.opened', {
      number: pull.number,
      is_pull_request: true,
      head_sha: pull.head.sha,
    });
    const perform = (action: Action, context: Partial<ActionContext> = {}) =>
      platform.perform(action, contextFor(onPull, { marker: crypto.randomUUID(), ...context }));

    /** The answer to the first write is lost, and the action is tried again. */
    async function performTwice(action: Action, context: Partial<ActionContext> = {}) {
      const marker = crypto.randomUUID();
      hub.inject({ kind: 'drop-answer' }, { on: /^POST \/repos\// });
      await expect(perform(action, { ...context, marker })).rejects.toThrow();
      return perform(action, { ...context, marker, inDoubt: true });
    }

    return { name, read, write, pull, platform, about, perform, performTwice };
  }

  test('the credentials say whose they are', async () => {
    expect(await github.checkCredentials?.(secretsOf(hub[secrets]))).toBe(login);
  });

  test("a comment is posted once, though its answer is lost and it is on the listing's second page", async () => {
    const { read, write, performTwice } = await setUp();
    for (let count = 0; count < 100; count++)
      await write('POST', '/issues/1/comments', { body: 'Any news?' });

    const { url } = await performTwice({ kind: 'comment', body: 'Looks good' });

    const posted = await read('/issues/1/comments?per_page=100&page=2');
    expect(posted).toMatchObject([{ user: { login }, html_url: url }]);
    expect(posted.map(textOf)).toEqual(['Looks good']);
  });

  test("a sticky comment edits its own, and not somebody's copy of it", async () => {
    const { read, write, perform } = await setUp();
    await perform({ kind: 'comment', body: 'First' }, { stickyKey: 'summary' });
    const [{ body }] = await read('/issues/1/comments');
    await write('POST', '/issues/1/comments', { body });

    await perform({ kind: 'comment', body: 'Second' }, { stickyKey: 'summary' });

    const [own, copy, ...others] = await read('/issues/1/comments');
    expect([own.body, copy.body, others]).toEqual([expect.stringMatching(/^Second/), body, []]);
  });

  test('a duplicate comment is removed', async () => {
    const { read, perform } = await setUp();
    const send = (inDoubt: boolean) =>
      perform({ kind: 'comment', body: 'Hello' }, { marker: 'same', inDoubt });
    await send(false);
    await send(false);
    const [first] = await read('/issues/1/comments');

    await send(true);

    expect(await read('/issues/1/comments')).toMatchObject([{ id: first.id }]);
  });

  test("a push's comment goes on its commit, once", async () => {
    const { read, pull, about, performTwice } = await setUp();
    const destination = about('push', { head_sha: pull.head.sha });

    await performTwice({ kind: 'comment', body: 'Built' }, { destination });

    expect((await read(`/commits/${pull.head.sha}/comments`)).map(textOf)).toEqual(['Built']);
  });

  test('labels are added and removed, and an absent one is no error', async () => {
    const { read, write, about, perform } = await setUp();
    const { number } = await write('POST', '/issues', { title: 'It subtracts' });
    const destination = about('issues.opened', { number });

    await perform({ kind: 'add_labels', labels: ['needs review', 'area/api', 'bug'] }, { destination });
    await perform({ kind: 'remove_labels', labels: ['needs review', 'area/api', 'absent'] }, { destination });

    expect(await read(`/issues/${number}/labels`)).toMatchObject([{ name: 'bug' }]);
  });

  test('an issue is opened once, gets a comment while it is open, and is opened anew after that', async () => {
    const { read, write, about, performTwice, perform } = await setUp();
    const report: Action = { kind: 'issue', title: 'The disk is full', body: 'At 03:00.', labels: ['ops'] };
    const context = { destination: about('repository', {}), stickyKey: 'watcher' };

    const { url } = await performTwice(report, context);
    await performTwice({ ...report, body: 'Again.' }, context);
    await write('PATCH', '/issues/2', { state: 'closed' });
    await perform(report, context);

    const opened = { title: report.title, user: { login }, labels: [{ name: 'ops' }] };
    expect(await read('/issues/2')).toMatchObject({ ...opened, html_url: url });
    expect((await read('/issues/2/comments')).map(textOf)).toEqual(['Again.']);
    expect(await read('/issues/3')).toMatchObject({ ...opened, state: 'open' });
  });

  test.each([
    ['comment', 'COMMENTED'],
    ['request_changes', 'CHANGES_REQUESTED'],
    ['approve', 'APPROVED'],
  ] as const)(
    'a review with the verdict %s is posted once, and a finding off the diff is in its body',
    async (verdict, state) => {
      const { read, pull, performTwice } = await setUp();
      const findings = [{ path: 'add.js', line: 9, side: 'RIGHT' as const, body: 'It subtracts.' }];
      const review: ActionOf<'review'> = {
        kind: 'review',
        body: 'One fault.',
        verdict,
        findings,
        resolved: [],
        commit: pull.head.sha,
        maxComments: 30,
      };

      const { url } = await performTwice(review);

      const body = expect.stringMatching(/One fault\..*add\.js.*It subtracts\./s);
      expect(await read('/pulls/1/reviews')).toMatchObject([
        { state, body, commit_id: pull.head.sha, user: { login }, html_url: url },
      ]);
    },
  );

  test('the people on an issue are its author and its commenters', async () => {
    const { name, write, platform, about } = await setUp();
    const { number } = await write('POST', '/issues', { title: 'It subtracts' });
    await hub.call('acme', 'POST', `/repos/acme/${name}/issues/${number}/comments`, { body: 'Thanks' });

    const people = await present(platform.provider.participants)(about('issues.opened', { number }), signal);

    expect(people).toEqual(['octocat', 'acme']);
  });

  test.runIf(available('git', hasProgram('git')))(
    'a pull request is opened once, with its labels, and then amended',
    async () => {
      const { name, read, about } = await setUp();
      const git = hub.addGit(`acme/${name}`, { 'add.js': 'a - b\n' });
      const { propose } = proposerFor(github, hub[secrets]);
      const opening = propose(about('repository', {}), editOf(git, 'main', { 'add.js': 'a + b\n' }), {
        policy: { labels: ['agent'] },
      });

      hub.inject({ kind: 'drop-answer' }, { on: /^POST .*\/pulls$/ });
      await expect(opening.attempt()).rejects.toThrow();
      const { url } = await opening.attempt();

      const [opened, ...others] = await read('/pulls?sort=created&direction=desc&base=main');
      expect(others).toMatchObject([{ number: 1 }]);
      expect(opened).toMatchObject({ html_url: url, title: 'Fix add()', draft: true, user: { login } });
      expect(await read('/issues/2/labels')).toMatchObject([{ name: 'agent' }]);

      const amendment = editOf(git, opened.head.ref, { 'add.test.js': 'add(1, 2)\n' });
      await propose(
        about('issue_comment.created', { number: 2, is_pull_request: true }),
        amendment,
      ).attempt();

      expect(git.tree(opened.head.ref)).toBe(amendment.tree);
    },
  );
});
