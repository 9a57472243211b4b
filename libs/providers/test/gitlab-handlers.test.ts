import { ACTION_KINDS, type Action } from '@rouse/actions';
import { type ActionContext, NotApplicableError } from '@rouse/core';
import fc from 'fast-check';
import { afterEach, beforeEach, describe, expect, test } from 'vitest';
import { type GitLabStandIn, PROJECT, SHAS, startGitLab } from '../../../test/stand-ins/gitlab.ts';
import { issueHook, mergeRequestHook, noteHook, pushHook } from '../../../test/stand-ins/gitlab-hooks.ts';
import { escapeQuickActions } from '../src/gitlab/escape-quick-actions.ts';
import { gitlab } from '../src/gitlab/index.ts';
import { contextFor, drive, handlerFor } from './drive-platform.ts';
import { handlerConformance } from './handler-conformance.ts';

const TOKEN = 'glpat-write-token';
const secretsFor = (server: GitLabStandIn, token = TOKEN) => ({
  webhook_secret: ['hook-secret'],
  token: [token],
  api_url: [server.apiUrl],
});

for (const on of ['MergeRequest', 'Commit'] as const) {
  // Only notes differ on a commit.
  const untested = on === 'Commit' ? ['status', 'add_labels', 'remove_labels', 'issue', 'review'] : [];
  const traits = {
    kinds: ACTION_KINDS,
    untested,
    limit: 1_000_000,
    overLong: 'cut',
    canLookUp: true,
  } as const;
  handlerConformance(`GitLab, on a ${on}`, traits, async () => {
    const server = await startGitLab({ token: TOKEN });
    const platform = drive(gitlab, secretsFor(server));
    server.state.labels['merge_requests/7'] = ['old'];
    return {
      server,
      provider: platform.provider,
      unauthorized: drive(gitlab, secretsFor(server, 'glpat-revoked')).provider,
      destination: await platform.event(noteHook(on)),
      tokens: [TOKEN, 'glpat-revoked'],
      posts: () => server.state.notes.map((note) => note.body),
      statuses: () => server.state.statuses.map(({ state }) => state),
      labels: () => server.state.labels['merge_requests/7'] ?? [],
      issues: () => server.state.issues.map(({ title }) => title),
      reviews: () => server.state.notes.map((note) => note.body),
      sideEffects: () => server.state.quickActions,
    };
  });
}

describe('GitLab', () => {
  const comment: Action = { kind: 'comment', body: 'Because.' };
  const status = { kind: 'status', state: 'pending', context: 'rouse/review', description: '' } as const;
  let server: GitLabStandIn;
  let platform: ReturnType<typeof drive>;

  beforeEach(async () => {
    server = await startGitLab({ token: TOKEN });
    platform = drive(gitlab, secretsFor(server));
  });
  afterEach(() => server.close());

  async function perform(action: Action, hook: object, overrides?: Partial<ActionContext>) {
    return platform.perform(action, contextFor(await platform.event(hook), overrides));
  }

  test.each([
    ['merge_requests/7', noteHook('MergeRequest')],
    ['issues/7', noteHook('Issue')],
    ['issues/7', issueHook()],
    ['snippets/3', noteHook('Snippet')],
    [`repository/commits/${SHAS.head}`, noteHook('Commit')],
    [`repository/commits/${SHAS.head}`, pushHook()],
  ])('answers on %s, and edits a sticky note there', async (on, hook) => {
    await perform(comment, hook, { stickyKey: 'review' });
    await perform({ kind: 'comment', body: 'Second.' }, hook, { stickyKey: 'review', marker: 'action-2' });
    expect(server.state.notes).toMatchObject([
      { on, body: expect.stringMatching(/^Second/), internal: false },
    ]);
  });

  test('leaves alone a sticky note that shows a later result', async () => {
    await perform({ kind: 'comment', body: 'Later.' }, issueHook(), { stickyKey: 'review', marker: 'later' });
    const outdated = { stickyKey: 'review', marker: 'action-2', laterMarkers: ['later'] };
    await expect(perform(comment, issueHook(), outdated)).rejects.toThrow('later event');
    expect(server.state.notes).toMatchObject([{ body: expect.stringMatching(/^Later/) }]);
  });

  test("follows a comment's target, and links to the note", async () => {
    const receipt = await perform({ ...comment, target: { kind: 'issue', number: 7 } }, mergeRequestHook());
    expect(server.state.notes).toMatchObject([{ on: 'issues/7' }]);
    expect(receipt.url).toBe(`${server.url}/${PROJECT}/-/issues/7#note_1`);
  });

  test("finds its note behind many others, and never takes a stranger's copy for it", async () => {
    await perform(comment, issueHook(), { stickyKey: 'review' });
    const [mine] = server.state.notes;
    if (!mine) throw new Error('no note was posted');
    for (let id = 2; id <= 250; id++) server.state.notes.push({ ...mine, id, author: { id: 13 } });
    await perform({ kind: 'comment', body: 'Second.' }, issueHook(), {
      stickyKey: 'review',
      marker: 'action-2',
    });
    expect(server.state.notes.filter(({ body }) => body.startsWith('Second'))).toMatchObject([{ id: 1 }]);
  });

  test.each([
    ['an internal note', true, noteHook('Issue', { internal: true }), comment],
    [
      'a confidential note that may be internal',
      true,
      noteHook('Issue', {}, { event_type: 'confidential_note' }),
      comment,
    ],
    ['a confidential issue', false, issueHook({ confidential: true }), comment],
    [
      'a confidential issue, elsewhere',
      true,
      issueHook({ confidential: true }),
      { ...comment, target: { kind: 'pr', number: 7 } },
    ],
  ] as const)('answers %s with internal: %s', async (_what, internal, hook, action) => {
    await perform(action, hook);
    expect(server.state.notes).toMatchObject([{ internal }]);
  });

  test('does not put an internal reply into a public sticky note', async () => {
    await perform(comment, noteHook('Issue'), { stickyKey: 'help' });
    await perform(comment, noteHook('Issue', { internal: true }), { stickyKey: 'help', marker: 'action-2' });
    expect(server.state.notes).toMatchObject([{ internal: false }, { internal: true }]);
  });

  test('knows its own note when the hook brings it back', async () => {
    await perform(comment, issueHook());
    expect((await platform.draft(noteHook('Issue', { note: server.state.notes[0]?.body }))).own).toBe(true);
    expect((await platform.draft(noteHook('Issue'))).own).toBe(false);
  });

  test('runs no quick action from a suggestion, and leaves its diff usable', async () => {
    const diff = '@@ -1,2 +1,2 @@\n // cents\n-a\n+b\n`\r``\n/merge\n';
    await perform({ kind: 'commit', message: '/approve', diff }, mergeRequestHook());
    expect(server.state.quickActions).toEqual([]);
    expect(server.state.notes[0]?.body).toContain(
      '````diff\n@@ -1,2 +1,2 @@\n // cents\n-a\n+b\n```\n /merge\n````',
    );
  });

  test('maps states, cuts a long description, and counts a repeated pending as success', async () => {
    for (const state of ['pending', 'pending', 'failure', 'error', 'success'] as const) {
      await perform({ ...status, state, description: 'x'.repeat(300) }, mergeRequestHook());
    }
    expect(server.state.statuses.map(({ state }) => state)).toEqual([
      'pending',
      'failed',
      'failed',
      'success',
    ]);
    expect(server.state.statuses[0]).toMatchObject({ sha: SHAS.head, name: 'rouse/review' });
  });

  test("sets a status on a fork's commit", async () => {
    await perform(status, mergeRequestHook({ iid: 8, source_project_id: 6, last_commit: { id: SHAS.fork } }));
    expect(server.state.statuses).toMatchObject([{ sha: SHAS.fork, ref: 'refs/merge-requests/8/head' }]);
  });

  test('adds and removes labels on the right item', async () => {
    await perform({ kind: 'add_labels', labels: ['bug', 'needs triage'] }, issueHook());
    await perform({ kind: 'remove_labels', labels: ['needs triage', 'absent'] }, issueHook());
    expect(server.state.labels).toEqual({ 'issues/7': ['bug'] });
  });

  test('has echo keys for the update that its labels cause, and for no other', async () => {
    const labels = { previous: [{ title: 'old' }], current: [{ title: 'old' }, { title: 'Bug' }] };
    const keyOf = async (hook: object) => (await platform.draft(hook)).echoKey;
    const destination = await platform.event(issueHook());
    const action: Action = { kind: 'add_labels', labels: ['old', 'bug'] };
    const keys = handlerFor(platform.provider, action).echoKeys?.(action, destination);
    const update = { action: 'update' };
    expect(keys).toContain(await keyOf(issueHook(update, { changes: { labels, updated_at: {} } })));
    expect(keys).not.toContain(await keyOf(mergeRequestHook(update, { changes: { labels } })));
    expect(await keyOf(issueHook(update, { changes: { labels, title: {} } }))).toBeUndefined();
  });

  test.each([
    [status, issueHook(), /no commit/],
    [{ kind: 'add_labels', labels: ['bug'] }, pushHook(), /to label/],
    [{ kind: 'add_labels', labels: ['bug,approved'] }, issueHook(), /comma/],
    [comment, { event_name: 'user_create' }, /no merge request/],
  ] satisfies [Action, object, RegExp][])('says why %j is not applicable', async (action, hook, reason) => {
    await expect(perform(action, hook)).rejects.toThrow(NotApplicableError);
    await expect(perform(action, hook)).rejects.toThrow(reason);
    expect(server.requests).toEqual([]);
  });

  test('reads respond_to, and says what it expects', async () => {
    const destination = gitlab.destinationOf?.({ repo: PROJECT, number: 7, item: 'merge_request' });
    if (destination) await platform.perform(comment, contextFor(destination));
    expect(server.state.notes).toMatchObject([{ on: 'merge_requests/7' }]);
    expect(() => gitlab.destinationOf?.({ repo: 'api', number: 7 })).toThrow('GROUP/PROJECT');
  });

  test('says whose token it holds', async () => {
    expect(await gitlab.checkCredentials?.(secretsFor(server))).toBe('@rouse-bot');
    await expect(gitlab.checkCredentials?.(secretsFor(server, 'glpat-revoked'))).rejects.toThrow('401');
  });
});

test('no line starts with a slash, whatever the fences and line endings around it', () => {
  const piece = fc.constantFrom(
    '/merge',
    '/',
    '\n',
    '\r',
    '\r\n',
    '```',
    '~~~',
    '````',
    ' ',
    '\t',
    '>>>',
    'a',
  );
  fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      expect(escapeQuickActions(pieces.join('')).replaceAll('\r', '').trim()).not.toMatch(/(^|\n)\//);
    }),
    { seed: 1, numRuns: 2000 },
  );
});
