import { mkdirSync, readdirSync, utimesSync } from 'node:fs';
import { join } from 'node:path';
import { PUSH_PROGRESS } from '@rouse/actions';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import type { FileChanges } from '../../../../test/stand-ins/git/repository.ts';
import { startGitHub } from '../../../../test/stand-ins/github.ts';
import { itemHook, PROJECT, startGitLab } from '../../../../test/stand-ins/gitlab.ts';
import { PUSHING } from '../../../../test/support/code-hosts.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { signed } from '../../../../test/support/platform-hooks.ts';
import { tempDir } from '../../../../test/support/temp-dir.ts';
import { github } from '../../src/github/index.ts';
import { gitlab } from '../../src/gitlab/index.ts';
import { blocked, editOf, failureOf, proposerFor, skipped, TRANSIENT } from './propose.ts';

const hasGit = available('git', hasProgram('git'));

async function onGitHub({ files = { 'a.txt': 'new\n' } as FileChanges, policy = {}, asApp = false } = {}) {
  const hub = await startGitHub();
  onTestFinished(hub.close);
  const repo = hub.addGitRepository('acme/app', { 'a.txt': 'old\n', 'big/untouched.txt': 'untouched\n' });
  const rouse = proposerFor(github, asApp ? hub.appSecrets() : hub.secrets);
  const edit = editOf(repo.git, 'main', files);
  return { hub, repo, rouse, edit, ...rouse.propose(hub.issueDelivery(repo.addIssue()), edit, { policy }) };
}

describe.runIf(hasGit)('GitHub', () => {
  test('gets a ready pull request where it has no drafts', async () => {
    const { repo, attempt } = await onGitHub();
    repo.supportsDrafts = false;
    expect((await attempt()).warning).toContain('not a draft');
    expect(repo.pulls).toMatchObject([{ draft: false }]);
  });

  test("refuses an App's change of a workflow, until the App has the permission", async () => {
    const path = '.github/workflows/ci.yml';
    const { hub, repo, attempt, ledger } = await onGitHub({
      files: { [path]: 'on: push\n' },
      policy: { paths: { allowed: [path] } },
      asApp: true,
    });
    hub.appPermissions.contents = 'write';

    expect(await failureOf(attempt())).toEqual(blocked('Workflows permission'));
    expect(ledger.partsSent).toBe(PUSH_PROGRESS.notPushed);

    hub.appPermissions.workflows = 'write';
    await attempt();
    expect(repo.git.log(repo.pulls[0].headBranch)[0].author.name).toMatch(/\[bot\]$/);
  });

  test('gets labels once if the answer is lost, and their events are announced', async () => {
    const { hub, repo, rouse, attempt, ledger } = await onGitHub({ policy: { labels: ['bot'] } });
    hub.inject({ kind: 'drop-answer' }, { on: /labels$/ });
    expect(await failureOf(attempt())).toEqual(TRANSIENT);

    await attempt();

    expect(hub.requests.filter(({ path }) => path.endsWith('/labels'))).toHaveLength(1);
    const labeled = hub.pullRequestDelivery(repo.pulls[0], 'labeled', { extra: { label: { name: 'bot' } } });
    const created = hub.pushDelivery(repo, { branch: 'x', before: 'main', after: 'main' });
    const newBranch = hub.delivery('create', {
      ...JSON.parse(created.body),
      ref: repo.pulls[0].headBranch,
      ref_type: 'branch',
    });
    for (const delivery of [labeled, newBranch])
      expect(ledger.echoes).toContain((await rouse.eventOf(delivery)).echoKey);
  });

  test('keeps a pull request whose labels it refuses', async () => {
    const { hub, attempt } = await onGitHub({ policy: { labels: ['bot'] } });
    hub.inject({ kind: 'fail', status: 403 }, { on: /labels$/ });
    expect(await attempt()).toEqual({
      url: expect.stringContaining('/pull/2'),
      warning: expect.stringContaining('labels were refused'),
    });
  });
});

test.runIf(hasGit)('a confidential GitLab event gets no branch', async () => {
  const server = await startGitLab({ token: 'the-token' });
  onTestFinished(server.close);
  const project = server.addGitProject(PROJECT, { 'a.txt': 'old\n' });
  const secrets = { token: 'the-token', webhook_secret: 'the-secret', api_url: server.apiUrl };
  const hook = signed('gitlab', secrets, itemHook(project, project.addIssue({ confidential: true })));

  const { attempt } = proposerFor(gitlab, secrets).propose(
    hook,
    editOf(project.git, 'main', { 'a.txt': 'new\n' }),
  );

  expect(await failureOf(attempt())).toEqual(skipped('confidential'));
  expect(project.git.pushes).toEqual([]);
});

describe.runIf(hasGit)("git's", () => {
  test('errors are permanent or transient by their cause, and hold no token', async () => {
    const { hub, attempt } = await onGitHub();
    const body = `${hub.token} ${Buffer.from(`x-access-token:${hub.token}`).toString('base64')}`;
    const kinds = {
      301: 'PermanentError',
      401: 'PermanentError',
      403: 'PermanentError',
      404: 'PermanentError',
      429: 'Error',
      503: 'Error',
    };
    for (const [status, kind] of Object.entries(kinds)) {
      hub.heal();
      hub.inject({ kind: 'fail', status: Number(status), body }, { on: /info\/refs$/, times: 5 });
      const failure = await failureOf(attempt());
      expect(failure, status).toEqual({ kind, message: expect.stringMatching(/^git ls-remote failed: \S/) });
      for (const secret of body.split(' ')) expect(failure.message).not.toContain(secret);
    }
  });

  test('fetch asks for no blob that the change does not touch, even if the branch moves before the push', async () => {
    const { hub, repo, attempt } = await onGitHub();
    const untouched = repo.git.run('rev-parse', 'main:big/untouched.txt').trim();
    const checkpoint = async () => void repo.git.commit({ 'b.txt': crypto.randomUUID() });

    // Git then knows none of the server's commits, and would send the whole tree.
    const first = await failureOf(attempt({ checkpoint }));
    if (first.kind === TRANSIENT.kind) await attempt();

    const fetches = hub.requests.filter(({ body }) => body.includes('command=fetch')).map(({ body }) => body);
    expect(fetches).not.toEqual([]);
    expect(fetches.filter((body) => !body.includes('filter ') || body.includes(untouched))).toEqual([]);
    expect(repo.pulls).toHaveLength(1);
  });

  test('folder is removed after a failure, and so are those of killed processes', async () => {
    const { hub, attempt } = await onGitHub();
    const temp = tempDir();
    const [ofDead, ofOld, ofRunning] = [2 ** 30, process.pid, process.pid].map(
      (pid, index) => `rouse-push-${pid}-${index}`,
    );
    for (const name of [ofDead, ofOld, ofRunning]) mkdirSync(join(temp, name));
    utimesSync(join(temp, ofOld), 0, 0);
    vi.stubEnv('TMPDIR', temp);
    onTestFinished(() => void vi.unstubAllEnvs());
    hub.inject({ kind: 'fail', status: 500 }, { on: PUSHING });

    expect(await failureOf(attempt())).toEqual(TRANSIENT);

    expect(readdirSync(temp)).toEqual([ofRunning]);
  });
});
