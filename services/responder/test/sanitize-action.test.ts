import type { Action } from '@rouse/actions';
import type { Attrs, Destination, Provider } from '@rouse/core';
import { expect, test, vi } from 'vitest';
import { load } from '../../../libs/config/test/load.ts';
import { isSanitized, type SanitizeContext, sanitizeAction } from '../src/sanitize-action.ts';

const COMMAND = 'command: [cat]\n';
const AGENT = 'agent: claude\n';
const SANITIZED = `${COMMAND}policy: { sanitize: true }`;

const TEXT = '![a](https://img.test/a) @mallory';
const comment = (body: string): Action => ({ kind: 'comment', body });
const issue = (body: string, title = 'Title'): Action => ({ kind: 'issue', title, body, labels: [] });

function placeWith(attrs: Attrs, platform = 'github'): Destination {
  return {
    platform,
    type: 'any',
    subject: 'acme/app',
    attrs: { repo_owner: 'acme', repo_name: 'app', ...attrs },
  };
}

const EVENT = placeWith({ number: 7, author: 'ann', sender: 'sam', assignees: 'al, bo' });

function workerOf(file: string) {
  const { workers, said } = load({ 'workers/w.yml': file });
  if (!workers[0]) throw new Error(said.join('\n'));
  return workers[0];
}

function sanitize(action: Action, file: string, context: Partial<SanitizeContext> = {}) {
  const { signal } = new AbortController();
  const defaults = { destination: EVENT, event: EVENT, provider: undefined, signal };
  return sanitizeAction(action, { worker: workerOf(file), ...defaults, ...context });
}

test.each([
  [COMMAND, TEXT, '[a](https://img.test/a) `@mallory`'],
  [`${COMMAND}policy: { sanitize: false }`, TEXT, TEXT],
  [SANITIZED, '[a](https://img.test/a) `@mallory`', '[a](https://img.test/a) `@mallory`'],
  [AGENT, '[a](https://img.test/a) @mallory', '[a](https://img.test/a) `@mallory`'],
  [
    `${AGENT}policy: { sanitize: false }`,
    '[a](https://img.test/a) @mallory',
    '[a](https://img.test/a) @mallory',
  ],
  [`${AGENT}policy: { sanitize: { image_hosts: IMG.test, mentions: ["@mallory"] } }`, TEXT, TEXT],
])('the worker %j posts the comment %j and the issue %j', async (file, asComment, asIssue) => {
  expect((await sanitize(comment(TEXT), file)).action).toEqual(comment(asComment));
  expect((await sanitize(issue(TEXT), file)).action).toEqual(issue(asIssue));
});

test('previews are forbidden wherever images are', () => {
  const sanitizes = (kind: string, file: string) => isSanitized(kind, workerOf(file));
  expect([
    sanitizes('comment', AGENT),
    sanitizes('comment', SANITIZED),
    sanitizes('issue', COMMAND),
  ]).not.toContain(false);
  expect(sanitizes('comment', COMMAND)).toBe(false);
});

test('the reason says what was changed, and there is none if nothing was', async () => {
  const { reason } = await sanitize(issue(`${TEXT}\n/lgtm`, 'Fixes #12'), COMMAND);
  expect(reason).toBe('Sanitised: images, mentions, bot commands and closing keywords.');
  expect((await sanitize(issue('Plain.'), COMMAND)).reason).toBeUndefined();
});

test('the platform is asked only about somebody whom the event does not show, and may refuse', async () => {
  const participants = vi.fn<NonNullable<Provider['participants']>>().mockResolvedValueOnce(['cy']);
  const post = async (body: string) =>
    (await sanitize(comment(body), SANITIZED, { provider: { name: 'github', participants } })).action;

  expect(await post('@ann @sam @bo `@cy`')).toEqual(comment('@ann @sam @bo `@cy`'));
  expect(participants).not.toHaveBeenCalled();
  expect(await post('@cy @di')).toEqual(comment('@cy `@di`'));
  participants.mockRejectedValueOnce(new Error('Forbidden'));
  expect(await post('@cy @ann')).toEqual(comment('`@cy` @ann'));
});

test("the event's people are not mentioned on another item or another platform", async () => {
  const elsewhere: Action = { kind: 'comment', body: '@ann', target: { kind: 'issue', number: 8 } };
  expect((await sanitize(elsewhere, SANITIZED)).action).toMatchObject({ body: '`@ann`' });
  const event = placeWith({ sender: 'ann' }, 'telegram');
  expect((await sanitize(issue('@ann'), COMMAND, { event })).action).toEqual(issue('`@ann`'));
});

test.each([
  ["in the event's repository", {}, 'Fixes #7'],
  ['in another repository', { destination: placeWith({ repo_name: 'docs' }) }, 'Fixes ref #7'],
  ['on another platform', { destination: placeWith({}, 'gitlab') }, 'Fixes ref #7'],
  ['for a merge request', { event: placeWith({ number: 7, item: 'merge_request' }) }, 'Fixes ref #7'],
])("the event's own number closes its item only in its own place: %s", async (_where, context, expected) => {
  expect((await sanitize(issue('Fixes #7', 'Fixes #7'), COMMAND, context)).action).toEqual(
    issue(expected, expected),
  );
});

test("code protects no closing keyword in a pull request's title, description or commit", async () => {
  const withText = (text: string): Action => ({
    kind: 'pull_request',
    title: text,
    body: text,
    message: text,
    worker: 'w',
  });
  expect((await sanitize(withText('`fixes #12`'), COMMAND)).action).toEqual(withText('`fixes ref #12`'));
});
