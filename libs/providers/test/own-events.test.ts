import { expect, test } from 'vitest';
import { issueHook, mergeRequestHook } from '../../../test/stand-ins/gitlab-hooks.ts';
import { deletedCommentKey, dismissedReviewKey, resolvedThreadKey } from '../src/github/echo-keys.ts';
import { github } from '../src/github/index.ts';
import { approvalKeys, unapprovalKeys } from '../src/gitlab/echo-keys.ts';
import { gitlab } from '../src/gitlab/index.ts';
import { markerLine } from '../src/shared/markers.ts';
import { deliveryOf, drive } from './drive-platform.ts';

const MARKED = `Text\n\n${markerLine({ marker: 'action' })}`;
const SECRETS = { webhook_secret: ['the-secret'] };
const WRITTEN = { number: 1, body: MARKED, user: { login: 'rouse' } };

async function fromGitHub(type: string, sender: string, fields: object) {
  const [name, action] = type.split('.');
  const body = { action, repository: { full_name: 'acme/app' }, sender: { login: sender }, ...fields };
  const source = drive(github, SECRETS).part('source');
  const { event } = await source.parse(deliveryOf(body, { 'x-github-event': name }));
  return event ?? expect.unreachable();
}

test.each([
  ['issues.opened', 'rouse', { issue: WRITTEN }, true],
  ['issues.opened', 'person', { issue: { ...WRITTEN, body: `> ${MARKED}\n\nI quote.` } }, false],
  ['issues.reopened', 'person', { issue: WRITTEN }, false],
  ['issue_comment.created', 'person', { issue: WRITTEN, comment: { body: 'Thanks' } }, false],
  ['pull_request.ready_for_review', 'person', { pull_request: WRITTEN }, false],
  ['pull_request_review.submitted', 'rouse', { review: WRITTEN }, true],
  ['pull_request_review.edited', 'rouse', { review: WRITTEN }, true],
  ['pull_request_review.edited', 'person', { review: WRITTEN }, false],
  ['pull_request_review.dismissed', 'person', { review: WRITTEN }, false],
  ['pull_request_review_comment.created', 'rouse', { comment: WRITTEN }, true],
])("GitHub's %s by %s is own only if Rouse wrote it then", async (type, sender, fields, own) => {
  expect(await fromGitHub(type, sender, fields)).toMatchObject({ own });
});

test.each([
  ['pull_request_review_thread.resolved', { thread: { node_id: '7' } }, resolvedThreadKey],
  ['pull_request_review_comment.deleted', { comment: { id: 7 } }, deletedCommentKey],
  ['pull_request_review.dismissed', { review: { id: 7 } }, dismissedReviewKey],
])("GitHub's %s has the key that Rouse announces", async (type, fields, keyOf) => {
  const { attrs, echoKey } = await fromGitHub(type, 'rouse', fields);
  expect(echoKey).toBe(keyOf(attrs, '7'));
});

test("a GitLab issue's marker counts when it is opened, and not after", async () => {
  const isOwn = async (action: string) =>
    (await drive(gitlab, SECRETS).draft(issueHook({ action, description: MARKED }))).own;
  expect([await isOwn('open'), await isOwn('update'), await isOwn('reopen')]).toEqual([true, false, false]);
});

test.each([
  ['approval', approvalKeys],
  ['approved', approvalKeys],
  ['unapproval', unapprovalKeys],
  ['unapproved', unapprovalKeys],
])("GitLab's %s has the key that Rouse announces only if its user gave it", async (action, keysOf) => {
  const { attrs, echoKey } = await drive(gitlab, SECRETS).draft(
    mergeRequestHook({ action }, { user: { id: 900 } }),
  );
  expect(keysOf(attrs, 900)).toContain(echoKey);
  expect(keysOf(attrs, 11)).not.toContain(echoKey);
});
