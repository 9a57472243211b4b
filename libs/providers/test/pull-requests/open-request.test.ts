import { beforeAll, describe, expect, test } from 'vitest';
import { CODE_HOSTS, type CodeHostStandIn, OPENING, PUSHING } from '../../../../test/support/code-hosts.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { sleepUntil } from '../../../../test/support/sleep-until.ts';
import { blocked, editOf, failureOf, proposerFor, skipped, TRANSIENT } from './propose.ts';

describe.runIf(available('git', hasProgram('git'))).each(CODE_HOSTS)(
  'a new request on $name',
  ({ platform, start }) => {
    let host: CodeHostStandIn;
    let rouse: ReturnType<typeof proposerFor>;

    beforeAll(async () => {
      host = await start();
      rouse = proposerFor(platform, host.secrets);
    });

    function setUp(asked?: Parameters<typeof rouse.propose>[2]) {
      const repo = host.addRepository({ 'add.js': 'a - b\n', 'lib/other.js': 'other\n' });
      const edit = editOf(repo.git, 'main', { 'add.js': 'a + b\n' });
      return { repo, git: repo.git, edit, ...rouse.propose(repo.addIssue().comment('Fix it'), edit, asked) };
    }

    test("is a labelled draft of one commit with the worker's tree", async () => {
      const { repo, git, edit, attempt } = setUp({ policy: { labels: ['bot', 'needs review'] } });

      const { url, warning } = await attempt();

      const [request] = repo.requests();
      expect(request).toMatchObject({
        title: 'Fix add()',
        baseBranch: 'main',
        isDraft: true,
        labels: ['bot', 'needs review'],
      });
      expect(request.branch).toMatch(/^rouse\/fixer-[\da-f]{12}$/);
      expect(request.description).toMatch(/^It subtracted.\n\nFor #1.\n\n<!-- rouse:action=\w+ -->$/);
      expect(git.log(`main..${request.branch}`)).toMatchObject([
        {
          tree: edit.tree,
          parents: [edit.base],
          author: { name: expect.stringMatching(/^rouse-/) },
          message: expect.stringMatching(/^Fix add\(\)\n\nIt subtracted.\n\nRouse-Action: \w{32}$/),
        },
      ]);
      expect([url, warning]).toEqual([expect.stringMatching(/\/(pull\/2|merge_requests\/1)$/), undefined]);
    });

    test('starts from the commit that was read, however far its branch has moved', async () => {
      const { repo, git, edit, attempt } = setUp({
        policy: { draft: false, branch_prefix: 'bot-' },
        title: '[Draft] Fix',
      });
      for (let count = 0; count < 20; count++) git.commit({ 'add.js': `version ${count}\n` });

      await attempt();

      const [{ branch, isDraft }] = repo.requests();
      expect([branch, isDraft]).toEqual([expect.stringMatching(/^bot-fixer-/), false]);
      expect(git.log(`main..${branch}`)).toMatchObject([{ tree: edit.tree, parents: [edit.base] }]);
    });

    test("goes into the event's branch, or the rule's ref if that is a branch", async () => {
      const { repo, git, edit } = setUp();
      const after = git.commit({ 'release.txt': '1' }, { ref: 'release/1' });
      git.setRef('refs/tags/v1', edit.base);
      const onRelease = editOf(git, after, { 'add.js': 'a + b\n' });
      const ruleWith = (ref: string) =>
        platform.repositoryOf?.({ repo: repo.name, ref }) ?? expect.unreachable();

      await rouse
        .propose(repo.pushed({ branch: 'release/1', before: edit.base, after }), onRelease)
        .attempt();
      await rouse.propose(ruleWith('release/1'), onRelease).attempt();
      await rouse.propose(ruleWith('v1'), edit).attempt();

      expect(repo.requests().map(({ baseBranch }) => baseBranch)).toEqual(['release/1', 'release/1', 'main']);
    });

    test.each(['main', 'patch-1'])(
      "never carries the commit of a fork's %s that CI ran on",
      async (branch) => {
        const { repo, git } = setUp();
        const fork = repo.addRequest({ isFromFork: true, branch, files: { 'x.js': 'x' } });
        const edit = editOf(git, fork.commit({ 'backdoor.js': 'evil' }), { 'add.js': 'a + b\n' });

        expect(await failureOf(rouse.propose(fork.ciRun(), edit).attempt())).toEqual(
          skipped('is not on the branch "main"'),
        );
        expect(git.pushes).toEqual([]);
      },
    );

    test('does not bring back a commit that was dropped, or that is gone', async () => {
      const { repo, git, edit, attempt } = setUp();
      git.commit({ 'add.js': 'rewritten' }, { parent: null });
      const ofUnknown = rouse.propose(repo.addIssue().comment('Fix it'), { ...edit, base: 'f'.repeat(40) });

      expect(await failureOf(attempt())).toEqual(skipped('is not on the branch'));
      expect(await failureOf(ofUnknown.attempt())).toEqual(skipped('does not have'));
      expect(git.pushes).toEqual([]);
    });

    test('is blocked, not tried for ever, where a branch has the name of its prefix', async () => {
      const { git, attempt } = setUp();
      git.setRef('rouse', 'main');
      expect(await failureOf(attempt())).toEqual(blocked("'refs/heads/rouse' exists"));
    });

    test('makes no branch that a wildcard protects', async () => {
      const { repo, git, attempt } = setUp();
      repo.protect('rouse/*');
      expect(await failureOf(attempt())).toEqual(skipped('would be protected'));
      expect(git.pushes).toEqual([]);
    });

    test('fits long text, which skips no CI, forges no trailer and runs no quick action', async () => {
      const commands = '[skip ci] [CI-SKIP] [note] ***NO_CI***\nskip-checks: true\nRouse-Action: 0\n/merge\n';
      const title = `fixup! Draft: [no ci] ${'😀'.repeat(300)}`;
      const { repo, git, attempt } = setUp({ title, body: commands + '語'.repeat(400_000) });

      await attempt();

      const [request] = repo.requests();
      const [{ message }] = git.log(request.branch);
      expect(message).toMatch(
        /^\(no ci\) 😀+…\n\n\(skip ci\) \(CI-SKIP\) \[note\] \*+NO CI\*+\nskip-checks \(quoted\): true\nRouse-Action \(quoted\)/u,
      );
      expect(message.length).toBeLessThan(11_000);
      expect(request.title).toMatch(/\(no ci\) 😀+…$/u);
      expect(request.description).toMatch(/Cut here.*\n\n<!-- rouse:action=\w+ -->$/);
      expect(request.description.includes('\n/merge')).toBe(platform.name !== 'gitlab');
    });

    describe('happens once', () => {
      test.each([
        ['push', PUSHING],
        ['request', OPENING],
      ])('if the answer to its %s is lost', async (_step, on) => {
        const { repo, git, attempt } = setUp({ policy: { labels: ['bot'] } });
        host.server.inject({ kind: 'drop-answer' }, { on });

        expect(await failureOf(attempt())).toEqual(TRANSIENT);
        await attempt();

        expect(git.pushes).toHaveLength(1);
        expect(repo.requests()).toMatchObject([{ labels: ['bot'] }]);
      });

      test('if a person has added to its branch since the push', async () => {
        const { repo, git, attempt } = setUp();
        host.server.inject({ kind: 'drop-answer' }, { on: PUSHING });
        await failureOf(attempt());
        const theirs = git.commit({ 'more.js': 'more' }, { ref: git.pushes[0].ref });

        await attempt();

        expect(repo.requests().map(({ branch }) => git.sha(branch))).toEqual([theirs]);
      });

      test('if it was merged and its branch deleted before the retry', async () => {
        const { repo, git, attempt } = setUp();
        host.server.inject({ kind: 'drop-answer' }, { on: OPENING });
        await failureOf(attempt());
        repo.requests()[0].merge();

        expect(await attempt()).toEqual({ url: expect.stringContaining(repo.name) });
        expect([git.branches(), repo.requests().length]).toEqual([['main'], 1]);
      });

      test('if its request was refused, and its branch then deleted', async () => {
        const { git, attempt } = setUp();
        host.server.inject({ kind: 'fail', status: 403 }, { on: OPENING });
        expect(await failureOf(attempt())).toEqual(blocked('was pushed, but its'));
        git.setRef(git.pushes[0].ref, null);

        expect(await failureOf(attempt())).toEqual(skipped('somebody has deleted it'));
        expect(git.branches()).toEqual(['main']);
      });

      test("if a fork's request from a branch of the same name is there first", async () => {
        const { repo, git, attempt } = setUp();
        host.server.inject({ kind: 'fail', status: 502 }, { on: OPENING });
        await failureOf(attempt());
        repo.addRequest({ isFromFork: true, branch: git.branches()[1], files: { 'x.js': 'x' } });

        await attempt();

        expect(repo.requests()[1]).toMatchObject({ title: 'Fix add()' });
      });

      test.each([
        ['push', PUSHING],
        ['request', OPENING],
      ])("if a first sender's %s arrives after a second has finished", async (_step, on) => {
        const { repo, git, attempt } = setUp();
        const isHeld = ({ method, path }: { method: string; path: string }) =>
          decodeURIComponent(path).includes(repo.name) && on.test(`${method} ${path}`);
        const second = sleepUntil(() => host.server.requests.some(isHeld)).then(() => attempt());
        host.server.inject({ kind: 'delay', until: second }, { on });

        const first = await attempt().catch(() => attempt());

        expect(first.url).toBe((await second).url);
        expect([git.branches().length, repo.requests().length]).toEqual([2, 1]);
        expect(git.log(`main..${repo.requests()[0].branch}`)).toHaveLength(1);
      });

      test('and not at all from a sender that has lost its claim', async () => {
        const { git, attempt } = setUp();
        const checkpoint = () => Promise.reject(new Error('It was taken over.'));
        await expect(attempt({ checkpoint })).rejects.toThrow('taken over');
        expect(git.pushes).toEqual([]);
      });
    });

    test("causes events that are Rouse's own, unlike a person's later acts", async () => {
      const { repo, git, edit, attempt, ledger } = setUp();
      await attempt();
      const [request] = repo.requests();
      const { branch, description } = request;
      const ours = git.sha(branch) ?? '';
      const theirs = git.commit({ 'more.js': 'more' }, { ref: branch });
      const copy = repo.addRequest({ isFromFork: true, description, files: { 'x.js': 'x' } });
      const deliveries = [
        request.opened(),
        repo.pushed({ branch, before: edit.base, after: ours }),
        repo.pushed({ branch, before: ours, after: theirs }),
        request.gotCommit(ours),
        request.comment('Thanks'),
        request.closed(),
        copy.opened(),
      ];

      const events = await Promise.all(deliveries.map(rouse.eventOf));

      const areOwn = events.map(({ own, echoKey = '' }) => own || ledger.echoes.includes(echoKey));
      expect(areOwn).toEqual([true, true, false, false, false, false, false]);
    });
  },
);
