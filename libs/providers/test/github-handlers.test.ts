import { ACTION_KINDS, type Action } from '@rouse/actions';
import { MINUTE, NotApplicableError, PermanentError } from '@rouse/core';
import { marked } from 'marked';
import { expect, test } from 'vitest';
import { startGitHub } from '../../../test/stand-ins/github.ts';
import { github } from '../src/github/index.ts';
import { handlerFor } from './drive-platform.ts';
import { eventOf, perform, present, providerWith, secretsOf, setUp } from './github-setup.ts';
import { handlerConformance } from './handler-conformance.ts';

const say = (body: string): Action => ({ kind: 'comment', body });
const status: Action = {
  kind: 'status',
  state: 'success',
  context: 'rouse/r',
  description: `🎉\n${'x'.repeat(200)}`,
};
const reportTo = (number: number) => present(github.destinationOf)({ repo: 'acme/app', number });

const traits = { kinds: ACTION_KINDS, limit: 65_536, overLong: 'cut', canLookUp: true } as const;
handlerConformance('GitHub', traits, async () => {
  const hub = await startGitHub();
  const repo = hub.addRepository();
  const pull = repo.addPull({ labels: ['old'] });
  return {
    server: hub,
    provider: providerWith(hub.secrets),
    unauthorized: providerWith({ ...hub.secrets, token: 'ghp_unknown' }),
    destination: { ...(await eventOf(hub.pullRequestDelivery(pull))), platform: 'github' },
    tokens: [hub.token, 'ghp_unknown'],
    posts: () => pull.comments.map(({ body }) => body),
    statuses: () => repo.statuses.map(({ state }) => state),
    labels: () => pull.labels,
    issues: () => repo.items.map(({ title }) => title),
    reviews: () => pull.reviews.map(({ body }) => body),
    // GitHub runs no command in a comment.
    sideEffects: () => [],
  };
});

test("a stranger's copy of a marker is not removed as a duplicate", async () => {
  const { pull, provider } = await setUp();
  await perform(provider, reportTo(1), say('Hi'), { marker: 'm' });
  pull.comments.push({ id: 9_000_000, author: 'stranger', body: present(pull.comments[0]).body });
  await perform(provider, reportTo(1), say('Hi'), { marker: 'm', inDoubt: true });
  expect(pull.comments).toHaveLength(2);
});

test("a commit's duplicate comment is removed", async () => {
  const { hub, repo, provider } = await setUp();
  const commit = repo.addCommit();
  const push = await eventOf(
    hub.delivery('push', { after: commit.sha, repository: { full_name: 'acme/app' } }),
  );
  for (const inDoubt of [false, false, true])
    await perform(provider, push, say('Hi'), { marker: 'm', inDoubt });
  expect(commit.comments).toHaveLength(1);
});

test("the lease is checked after an App's token is minted, and again before a request is repeated", async () => {
  const { hub } = await setUp();
  const provider = providerWith(hub.appSecrets());
  const checkedAfter: (string | undefined)[] = [];
  const checkpoint = async () => void checkedAfter.push(hub.requests.at(-1)?.path.split('/').at(-1));
  hub.inject({ kind: 'fail', status: 401 }, { on: /POST .*comments/ });
  await perform(provider, reportTo(1), say('Hi'), { checkpoint });
  expect(checkedAfter).toEqual(['access_tokens', 'access_tokens']);
});

test('a comment in doubt is found on a later page', async () => {
  const { pull, provider } = await setUp();
  for (let id = 0; id < 250; id++) pull.comments.push({ id, author: 'someone', body: '+1' });
  await perform(provider, reportTo(1), say('Hi'), { marker: 'm' });
  await perform(provider, reportTo(1), say('Hi'), { marker: 'm', inDoubt: true });
  expect(pull.comments).toHaveLength(251);
});

test.each(['token', 'App'])(
  "with a %s, a sticky comment edits its own and not a stranger's copy",
  async (kind) => {
    const { hub, pull } = await setUp();
    const provider = providerWith(kind === 'App' ? hub.appSecrets() : hub.secrets);
    await perform(provider, reportTo(1), say('First'), { stickyKey: 'k' });
    pull.comments.push({ id: 1, author: 'stranger', body: present(pull.comments[0]).body });
    await perform(provider, reportTo(1), say('Second'), { stickyKey: 'k' });
    expect(pull.comments.map(({ body }) => body.split('\n')[0])).toEqual(['Second', 'First']);
  },
);

test('its comments, labels and statuses are recognised when they come back as events, and a reply that quotes one is not', async () => {
  const { hub, repo, pull, provider } = await setUp();
  await perform(provider, reportTo(1), say('Hi'));
  await perform(provider, reportTo(1), status);
  const { author, body } = present(pull.comments[0]);
  expect((await eventOf(hub.commentDelivery(pull, { author, body }))).own).toBe(true);
  expect((await eventOf(hub.commentDelivery(pull, { author, body: body.replace(/^/gm, '> ') }))).own).toBe(
    false,
  );
  const keysOf = (action: Action) => handlerFor(provider, action).echoKeys?.(action, reportTo(1));
  const labeled = await eventOf(
    hub.pullRequestDelivery(pull, 'labeled', { extra: { label: { name: 'Bug' } } }),
  );
  expect(keysOf({ kind: 'add_labels', labels: ['bug'] })).toContain(labeled.echoKey);
  expect(keysOf({ kind: 'remove_labels', labels: ['bug'] })).not.toContain(labeled.echoKey);
  const echo = await eventOf(
    hub.delivery('status', { ...repo.statuses[0], repository: { full_name: 'acme/app' } }),
  );
  expect(keysOf(status)).toEqual([echo.echoKey]);
});

test("a push's comment goes on its commit, and a target on its issue", async () => {
  const { hub, repo, provider } = await setUp();
  const [commit, issue] = [repo.addCommit(), repo.addIssue()];
  const push = await eventOf(
    hub.delivery('push', { after: commit.sha, repository: { full_name: 'acme/app' } }),
  );
  await perform(provider, push, say('Hi'));
  await perform(provider, push, {
    kind: 'comment',
    body: 'Hi',
    target: { kind: 'issue', number: issue.number },
  });
  expect([commit.comments.length, issue.comments.length]).toEqual([1, 1]);
  await expect(perform(provider, push, { kind: 'add_labels', labels: ['a'] })).rejects.toThrow(
    NotApplicableError,
  );
});

test("a status finds the pull request's head, fits, and is not repeated when in doubt", async () => {
  const { hub, repo, pull, provider } = await setUp();
  hub.inject({ kind: 'drop-answer' }, { on: /^POST/ });
  await expect(perform(provider, reportTo(1), status)).rejects.toThrow();
  await perform(provider, reportTo(1), status, { inDoubt: true });
  expect(repo.statuses).toMatchObject([{ sha: pull.headSha, description: `${'x'.repeat(139)}…` }]);
  await expect(perform(provider, reportTo(repo.addIssue().number), status)).rejects.toThrow(
    NotApplicableError,
  );
});

test('labels are added and removed, whatever their names', async () => {
  const { pull, provider } = await setUp();
  const remove = (labels: string[], number = 1) =>
    perform(provider, reportTo(number), { kind: 'remove_labels', labels });
  const added = perform(provider, reportTo(1), {
    kind: 'add_labels',
    labels: ['a/b #?', 'kept', 'x'.repeat(51)],
  });
  await expect(added).rejects.toThrow('the other labels were changed');
  await remove(['absent', 'a/b #?']);
  await expect(remove(['.'])).rejects.toThrow(NotApplicableError);
  await expect(remove(['kept'], 99)).rejects.toThrow(PermanentError);
  expect(pull.labels).toEqual(['kept']);
});

test.each([10, 100_000])('a suggested diff of %i more characters stays in its code block', async (length) => {
  const { pull, provider } = await setUp();
  const diff = `+a\n\`\`\`\n# Out\n\`\`\`\`\n${'x'.repeat(length)}`;
  await perform(provider, reportTo(1), { kind: 'commit', message: 'Fix\n```', diff });
  const tokens = marked.lexer(present(pull.comments[0]).body);
  expect(tokens.filter(({ type }) => type === 'code').at(-1)?.raw).toContain('# Out\n````\nxxx');
  expect(tokens.at(-1)?.type).toBe('html');
});

test("a payload's names cannot steer a request, and a redirect cannot take the token elsewhere", async () => {
  const [{ hub, provider }, other] = [await setUp(), await setUp()];
  for (const repo_name of ['..', 'app/issues/1/comments?', 'app#']) {
    const event = { ...reportTo(1), attrs: { repo_owner: 'acme', repo_name, number: 1 } };
    await expect(perform(provider, event, say('Hi'))).rejects.toThrow(NotApplicableError);
  }
  hub.inject({ kind: 'fail', status: 307, headers: { location: other.hub.url } });
  await expect(perform(provider, reportTo(1), say('Hi'))).rejects.toThrow('no token is sent');
  expect([hub.requests.length, other.hub.requests.length]).toEqual([1, 0]);
});

test('a used-up quota is retried at its reset time, and a missing permission is named', async () => {
  const { hub, provider } = await setUp();
  const reset = Math.floor((Date.now() + 20 * MINUTE) / 1000);
  hub.inject({
    kind: 'fail',
    status: 403,
    headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': `${reset}` },
  });
  await expect(perform(provider, reportTo(1), say('Hi'))).rejects.toMatchObject({
    until: new Date(reset * 1000),
  });
  const reader = providerWith({ ...hub.secrets, token: hub.readToken });
  await expect(perform(reader, reportTo(1), say('Hi'))).rejects.toThrow('pull_requests=write');
});

test("an App's token is reused, and replaced once it has expired", async () => {
  const { hub, pull } = await setUp();
  const provider = providerWith(hub.appSecrets());
  await perform(provider, reportTo(1), say('One'));
  await perform(provider, reportTo(1), say('Two'));
  hub.expireAppTokens();
  await perform(provider, reportTo(1), say('Three'));
  expect(pull.comments).toHaveLength(3);
  expect(hub.requests.filter(({ path }) => path.endsWith('access_tokens'))).toHaveLength(2);
});

test('credentials are checked, and say whose they are', async () => {
  const { hub } = await setUp();
  const check = (values: Record<string, string>) => github.checkCredentials?.(secretsOf(values));
  expect(await check(hub.secrets)).toBe('rouse-user');
  expect(await check(hub.appSecrets())).toBe('rouse-app[bot]');
  expect(await check({ api_url: hub.url })).toBeUndefined();
  await expect(check({ ...hub.appSecrets(), private_key: 'no' })).rejects.toThrow('not an RSA key');
  await expect(check({ ...hub.secrets, token: 'a\nb' })).rejects.toThrow('such as a line break');
});
