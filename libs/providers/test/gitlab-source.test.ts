import { createHmac } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { PROJECT, SHAS } from '../../../test/stand-ins/gitlab.ts';
import { issueHook, mergeRequestHook, noteHook, pushHook } from '../../../test/stand-ins/gitlab-hooks.ts';
import { gitlab } from '../src/gitlab/index.ts';
import { deliveryOf, drive } from './drive-platform.ts';

const { draft, receive } = drive(gitlab, { webhook_secret: ['new-secret', 'old-secret'] });

describe('a secret token', () => {
  test.each(['new-secret', 'old-secret'])('%s is accepted while both are listed', async (token) => {
    expect(await draft(pushHook(), { 'X-Gitlab-Token': token })).toMatchObject({ type: 'push' });
  });

  test.each(['', 'new-secre', 'new-secrets'])('"%s" gets a 401', async (token) => {
    await expect(draft(pushHook(), { 'X-Gitlab-Token': token })).rejects.toMatchObject({ status: 401 });
  });

  test('is needed for the source to be served at all', () => {
    expect(drive(gitlab, { token: ['glpat-1'] }).provider.source).toBeUndefined();
  });
});

describe('a signing token', () => {
  const key = Buffer.alloc(32, 7);
  const signed = drive(gitlab, { signing_token: [`whsec_${key.toString('base64')}`] });
  const body = JSON.stringify(pushHook());

  function headersAt(secondsAgo: number) {
    const timestamp = String(Math.floor(Date.now() / 1000) - secondsAgo);
    const signature = createHmac('sha256', key).update(`m1.${timestamp}.${body}`).digest('base64');
    return {
      'webhook-id': 'm1',
      'webhook-timestamp': timestamp,
      'webhook-signature': `v1,b2xk v1,${signature}`,
    };
  }

  test('accepts any one of the listed signatures, and takes the signed id', async () => {
    const { event } = await signed.receive(
      deliveryOf(body, { ...headersAt(0), 'Idempotency-Key': 'unsigned' }),
    );
    expect(event?.deliveryId).toBe('m1');
    expect(await signed.draft(body)).toMatchObject({ type: 'push' });
  });

  test.each([
    ['a changed body', `${body} `, headersAt(0), /does not match/],
    ['a changed id', body, { ...headersAt(0), 'webhook-id': 'm2' }, /does not match/],
    ['an old delivery', body, headersAt(400), /5 minutes/],
    ['a plain token', body, { 'X-Gitlab-Token': 'anything' }, /no webhook-signature/],
  ])('refuses %s', async (_what, sent, headers, message) => {
    await expect(signed.receive(deliveryOf(sent, headers))).rejects.toMatchObject({
      status: 401,
      message: expect.stringMatching(message),
    });
  });
});

test('a resend keeps its delivery id, and hooks that share an event UUID do not', async () => {
  const idOf = async (body: object, headers = {}) =>
    (await receive(deliveryOf(body, { 'X-Gitlab-Token': 'new-secret', ...headers }))).event?.deliveryId;
  const uuid = { 'X-Gitlab-Event-UUID': 'u1' };
  expect(await idOf(pushHook(), { 'Idempotency-Key': 'k1', ...uuid })).toBe('k1');
  expect(await idOf(pushHook(), uuid)).toBe(await idOf(pushHook(), uuid));
  expect(await idOf(pushHook(), uuid)).not.toBe(await idOf(issueHook(), uuid));
  expect(await idOf(pushHook(), uuid)).not.toBe(await idOf(pushHook(), { 'X-Gitlab-Event-UUID': 'u2' }));
  expect(await idOf(pushHook())).not.toBe(await idOf(issueHook()));
});

test.each([
  ['merge_request.open', mergeRequestHook()],
  ['merge_request', mergeRequestHook({ action: undefined })],
  ['issue.close', issueHook({ action: 'close' })],
  ['confidential_issue.open', issueHook({ confidential: true })],
  ['note', noteHook('Issue')],
  ['note.update', noteHook('Issue', { action: 'update' })],
  ['confidential_note', noteHook('MergeRequest', { internal: true })],
  ['confidential_note', noteHook('Issue', {}, { issue: { iid: 7, confidential: true } })],
  ['tag_push', pushHook({ object_kind: 'tag_push', ref: 'refs/tags/v1' })],
  ['subgroup_create', { event_name: 'subgroup_create', full_path: 'acme/platform' }],
  ['constructor', { object_kind: 'constructor' }],
])('names an event %s, and knows its attrs', async (type, body) => {
  const event = await draft(body);
  expect(event.type).toBe(type);
  expect(gitlab.attrsOf(type)).toEqual(expect.arrayContaining(Object.keys(event.attrs)));
});

test('a merge request in a subgroup has its iid and its whole path', async () => {
  expect(await draft(mergeRequestHook({ source_project_id: 6 }))).toMatchObject({
    actor: 'dev',
    subject: PROJECT,
    attrs: {
      repo_owner: 'acme',
      repo_name: 'platform/api',
      number: 7,
      body: '',
      labels: 'billing, needs review',
      head_branch: 'rounding',
      base_branch: 'main',
      head_sha: SHAS.head,
      is_fork: true,
      draft: false,
    },
  });
});

test('a push has its branch and commits, and deleting a branch has no head', async () => {
  expect(await draft(pushHook())).toMatchObject({
    actor: 'dev',
    attrs: { branch: 'release/1.2', head_sha: SHAS.head, base_sha: SHAS.base, commits: 'aaaaaaa Round down' },
  });
  expect((await draft(pushHook({ after: '0'.repeat(40), checkout_sha: null }))).attrs.head_sha).toBe('');
});

test('a note on a commit or a snippet has no number', async () => {
  for (const on of ['Commit', 'Snippet'] as const) {
    const { attrs } = await draft(noteHook(on));
    expect(attrs).toMatchObject({ comment: 'Why?', item: on.toLowerCase() });
    expect(attrs).not.toHaveProperty('number');
  }
});

test('a signed body that is not a JSON object gets a 400', async () => {
  const delivery = deliveryOf('[1', { 'X-Gitlab-Token': 'new-secret' });
  await expect(receive(delivery)).rejects.toMatchObject({ status: 400 });
});

test('a glob has the attrs of every type that it could match', () => {
  expect(gitlab.attrsOf('merge_request.*')).toContain('diff');
  expect(gitlab.attrsOf('issue.*')).not.toContain('diff');
  expect(gitlab.attrsOf('*')).toEqual(expect.arrayContaining(['diff', 'comment', 'environment']));
});
