import type { ActionOf } from '@rouse/actions';
import { type ActionContext, PermanentError } from '@rouse/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startGitHub } from '../../../test/stand-ins/github.ts';
import { PROJECT, startGitLab, USERS } from '../../../test/stand-ins/gitlab.ts';
import { github } from '../src/github/index.ts';
import { gitlab } from '../src/gitlab/index.ts';
import { contextFor, drive, handlerFor } from './drive-platform.ts';
import { present, secretsOf } from './github-setup.ts';

const REPORT: ActionOf<'issue'> = { kind: 'issue', title: 'The disk is full', body: 'At 03:00.', labels: [] };

async function onGitHub() {
  const server = await startGitHub();
  onTestFinished(server.close);
  const repo = server.addRepository();
  return {
    server,
    platform: drive(github, secretsOf(server.secrets)),
    destination: present(github.repositoryOf)({ repo: repo.fullName }),
    issues: () =>
      repo.items.map(({ title, body, state, labels, comments }) => ({
        title,
        body: body ?? '',
        isOpen: state === 'open',
        labels,
        comments: comments.map((comment) => comment.body),
      })),
    closeFirst: () => Object.assign(present(repo.items[0]), { state: 'closed' }),
    appendToFirst: (text: string) =>
      Object.assign(present(repo.items[0]), { body: repo.items[0]?.body + text }),
    addStrangers: (title: string, body: string) => repo.addIssue({ title, body, author: 'stranger' }),
    turnOff: () => Object.assign(repo, { hasIssues: false }),
  };
}

async function onGitLab() {
  const server = await startGitLab({ token: 'glpat-write-token' });
  onTestFinished(server.close);
  const project = server.state;
  project.issues.length = 0;
  return {
    server,
    project,
    platform: drive(gitlab, { token: ['glpat-write-token'], api_url: [server.apiUrl] }),
    destination: present(gitlab.repositoryOf)({ repo: PROJECT }),
    issues: () =>
      project.issues.map(({ title, description, state, on }) => ({
        title,
        body: description ?? '',
        isOpen: state === 'opened',
        labels: project.labels[on] ?? [],
        comments: project.notes.filter((note) => note.on === on).map((note) => note.body),
      })),
    closeFirst: () => Object.assign(present(project.issues[0]), { state: 'closed' }),
    appendToFirst: (text: string) =>
      Object.assign(present(project.issues[0]), { description: project.issues[0]?.description + text }),
    addStrangers: (title: string, description: string) =>
      project.addIssue({ title, description, author: USERS.stranger }),
    turnOff: () => Object.assign(project, { hasIssues: false }),
  };
}

async function reporting<Tracker extends Awaited<ReturnType<typeof onGitHub | typeof onGitLab>>>(
  start: () => Promise<Tracker>,
) {
  const tracker = await start();
  const contextOf = (marker: string, overrides?: Partial<ActionContext>) =>
    contextFor(tracker.destination, { marker, stickyKey: 'worker', ...overrides });
  const report = (marker: string, fields: Partial<typeof REPORT> = {}, overrides?: Partial<ActionContext>) =>
    tracker.platform.perform({ ...REPORT, ...fields }, contextOf(marker, overrides));
  return { ...tracker, contextOf, report };
}

describe.each([
  ['GitHub', onGitHub],
  ['GitLab', onGitLab],
])('an issue on %s', (_name, start) => {
  test('is opened with its labels, whose events are announced', async () => {
    const { report, issues } = await reporting(start);
    const echoes: string[] = [];
    const { url } = await report(
      'a',
      { labels: ['bug'] },
      { expectEcho: async (key) => void echoes.push(key) },
    );
    expect(issues()).toMatchObject([
      { title: REPORT.title, body: expect.stringMatching(/^At 03:00/), labels: ['bug'] },
    ]);
    expect(url).toMatch(/\/issues\/\d+$/);
    expect(echoes).toContainEqual(expect.stringContaining('bug'));
  });

  test('gets a comment for each later report while it is open, and a successor once it is closed', async () => {
    const { report, issues, closeFirst, appendToFirst } = await reporting(start);
    await report('a');
    appendToFirst('\n\nA person added this.');
    const { warning } = await report('b', { body: 'At 04:00.' });
    await report('c', { body: '', title: REPORT.title.toUpperCase().replace(' ', ' \u200b') });
    expect(warning).toContain('so it got a comment');
    expect(issues()).toMatchObject([
      { comments: [expect.stringMatching(/^At 04:00/), expect.stringMatching(/^This was reported again/)] },
    ]);

    closeFirst();
    await report('d');
    expect(issues().map(({ isOpen }) => isOpen)).toEqual([false, true]);
  });

  test("is not taken for another title's, another worker's or a stranger's copy", async () => {
    const { report, issues, addStrangers, closeFirst } = await reporting(start);
    await report('a');
    await report('b', { title: 'Another' });
    await report('c', {}, { stickyKey: 'another worker' });
    addStrangers(REPORT.title, present(issues()[0]).body);
    closeFirst();
    await report('d');
    expect(issues().map(({ comments }) => comments)).toEqual([[], [], [], [], []]);
  });

  test.each([
    ['opening', /POST .*issues$/],
    ['labelling', /POST .*labels$|PUT /],
  ])(
    'is opened once if the answer to its %s is lost, even if it is closed before the retry',
    async (_step, on) => {
      const { report, issues, server, closeFirst } = await reporting(start);
      server.inject({ kind: 'drop-answer' }, { on });
      await expect(report('a', { labels: ['bug'] })).rejects.toThrow();
      closeFirst();
      await report('a', { labels: ['bug'] }, { inDoubt: true });
      expect(issues()).toMatchObject([{ labels: ['bug'], comments: [] }]);
    },
  );

  test("is not opened anew if its comment's answer is lost, and it is closed before the retry", async () => {
    const { report, issues, server, closeFirst } = await reporting(start);
    await report('a');
    server.inject({ kind: 'drop-answer' }, { on: /POST/ });
    await expect(report('b')).rejects.toThrow();
    closeFirst();
    await report('b', {}, { inDoubt: true });
    expect(issues()).toMatchObject([{ comments: [expect.any(String)] }]);
  });

  test('that two senders opened has its later copy closed, by either of them', async () => {
    const { report, issues, platform, contextOf } = await reporting(start);
    const racing = (title: string) => async () => void (await report(title, { title }));
    await report('one', { title: 'one' }, { inDoubt: true, checkpoint: racing('one') });
    await report('two', { title: 'two' }, { checkpoint: racing('two') });
    const handler = handlerFor(platform.provider, REPORT);
    expect(await handler.removeDuplicates?.({ ...REPORT, title: 'two' }, contextOf('two'))).toBe(1);
    expect(issues().map(({ isOpen }) => isOpen)).toEqual([true, false, true, false]);
  });

  test('has a long title and body cut, and is found again by that title', async () => {
    const { report, issues } = await reporting(start);
    const long = { title: '😀'.repeat(300), body: 'x'.repeat(1_100_000) };
    await report('a', long);
    await report('b', { title: long.title });
    expect(issues()).toMatchObject([
      { title: expect.stringMatching(/😀…$/u), comments: [expect.any(String)] },
    ]);
  });

  test('is done, with a warning, if only its labels are refused', async () => {
    const { report, issues, server } = await reporting(start);
    server.inject({ kind: 'fail', status: 403 }, { on: /POST .*labels$|PUT / });
    expect((await report('a', { labels: ['bug'] })).warning).toContain('It lacks labels');
    expect(issues()).toHaveLength(1);
  });

  test('is blocked where issues are turned off', async () => {
    const { report, turnOff } = await reporting(start);
    turnOff();
    await expect(report('a')).rejects.toBeInstanceOf(PermanentError);
  });
});

describe('on GitLab', () => {
  test("an issue's description runs no quick action", async () => {
    const { report, project } = await reporting(onGitLab);
    await report('a', { body: '/close\n/assign @root' });
    expect(project.issues).toHaveLength(1);
    expect(project.quickActions).toEqual([]);
  });

  test('a confidential event opens a confidential issue, and comments on no public one', async () => {
    const { report, project, destination } = await reporting(onGitLab);
    await report('a');
    await report('b', {}, { destination: { ...destination, type: 'confidential_issue.open' } });
    expect(project.issues.map(({ confidential }) => confidential)).toEqual([false, true]);
    expect(project.notes).toEqual([]);
  });
});
