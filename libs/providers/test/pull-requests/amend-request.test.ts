import { beforeAll, describe, expect, test } from 'vitest';
import type { FileChanges } from '../../../../test/stand-ins/git/repository.ts';
import { CODE_HOSTS, type CodeHostStandIn, PUSHING } from '../../../../test/support/code-hosts.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { markerLine } from '../../src/shared/markers.ts';
import { denied, editOf, failureOf, proposerFor, skipped, TRANSIENT } from './propose.ts';

const MARKED = `Earlier work.\n\n${markerLine({ marker: 'earlier' })}`;

const lines = (first: string, last: string) => `${first}\n2\n3\n4\n5\n6\n7\n8\n${last}\n`;

describe.runIf(available('git', hasProgram('git'))).each(CODE_HOSTS)(
  'an event on a request on $name',
  ({ platform, start }) => {
    let host: CodeHostStandIn;
    let rouse: ReturnType<typeof proposerFor>;

    beforeAll(async () => {
      host = await start();
      rouse = proposerFor(platform, host.secrets);
    });

    function setUp(
      fields: object = {},
      policy: object = {},
      files: FileChanges = { 'a.txt': lines('ours', '9') },
    ) {
      const repo = host.addRepository({ 'a.txt': lines('1', '9'), 'lib/b.txt': 'b\n' });
      const request = repo.addRequest({
        isByRouse: true,
        description: MARKED,
        files: { 'feature.txt': 'started\n' },
        ...fields,
      });
      const edit = editOf(repo.git, request.commit({ 'feature.txt': 'feature\n' }), files);
      return {
        repo,
        git: repo.git,
        request,
        edit,
        ...rouse.propose(request.comment('More'), edit, { policy }),
      };
    }

    test("adds one commit to Rouse's own, which causes only events of its own", async () => {
      const { repo, git, request, edit, attempt, ledger } = setUp({
        description: `${MARKED}\r\n\r\nAnother bot's summary`,
      });

      expect(await attempt()).toEqual({ url: expect.stringMatching(/\/1$/) });

      expect(git.log(`${edit.base}..feature`)).toMatchObject([{ tree: edit.tree, parents: [edit.base] }]);
      expect([git.branches(), repo.requests().length]).toEqual([['feature', 'main'], 1]);
      const push = { branch: 'feature', before: edit.base, after: git.sha('feature') ?? '' };
      const events = await Promise.all([repo.pushed(push), request.gotCommit(edit.base)].map(rouse.eventOf));
      expect(ledger.echoes).toEqual(events.map(({ echoKey }) => echoKey));
    });

    test("adds to a person's under `any`", async () => {
      const { git, edit, attempt } = setUp({ isByRouse: false, description: '' }, { amend: 'any' });
      await attempt();
      expect(git.tree('feature')).toBe(edit.tree);
    });

    test.each([
      ['a copy of the marker', { isByRouse: false }, {}, 'Rouse did not open'],
      ["the token's user, but no marker", { description: 'By hand.' }, {}, 'Rouse did not open'],
      ['`amend: none`', {}, { amend: 'none' }, 'amend is none'],
      ['a fork', { isFromFork: true, branch: 'main' }, { amend: 'any' }, 'comes from a fork'],
    ])('pushes nothing given %s', async (_case, fields, policy, reason) => {
      const { git, attempt } = setUp(fields, policy);
      expect(await failureOf(attempt())).toEqual(skipped(reason));
      expect(git.pushes).toEqual([]);
    });

    test('pushes nothing to a protected branch or the default one, though the token may', async () => {
      const [onProtected, onDefault] = [setUp(), setUp({ branch: 'main' })];
      onProtected.repo.protect('feat*');
      for (const { git, attempt } of [onProtected, onDefault]) {
        expect(await failureOf(attempt())).toEqual(skipped('the default branch or a protected one'));
        expect(git.pushes).toEqual([]);
      }
    });

    test('pushes nothing if it has been closed since the event', async () => {
      const { git, request, attempt } = setUp();
      request.close();
      expect(await failureOf(attempt())).toEqual(skipped('no longer open'));
      expect(git.pushes).toEqual([]);
    });

    describe('whose branch has moved', () => {
      test('gets the change on top, also within one file', async () => {
        const { git, request, attempt } = setUp();
        const theirs = request.commit({ 'a.txt': lines('1', 'theirs'), 'lib/c.txt': 'c\n' });

        expect((await attempt()).warning).toContain('applied on top');

        expect(git.log('feature')[0].parents).toEqual([theirs]);
        expect(git.files('feature')).toEqual({ ...git.files(theirs), 'a.txt': lines('ours', 'theirs') });
      });

      test('gets nothing if they conflict, or if it has the change already', async () => {
        const { git, request, attempt } = setUp();
        request.commit({ 'a.txt': lines('theirs', '9') });
        expect(await failureOf(attempt())).toEqual(skipped('conflicts with it in "a.txt".'));
        request.commit({ 'a.txt': lines('ours', '9') });
        expect(await failureOf(attempt())).toEqual(skipped('already has this change'));
        expect(git.pushes).toEqual([]);
      });

      test('does not get back what a force-push dropped', async () => {
        const { git, request, attempt } = setUp();
        const rewritten = request.commit({ 'other.txt': 'other\n' }, { parent: 'main' });

        await attempt();

        expect(git.log('main..feature').map(({ parents }) => parents[0])).toEqual([
          rewritten,
          git.sha('main'),
        ]);
        expect(git.files('feature')).toEqual({ ...git.files(rewritten), 'a.txt': lines('ours', '9') });
      });

      test('is judged by the merged tree, where a rename can lead the change to a blocked path', async () => {
        const { git, request, attempt } = setUp();
        request.commit({ 'a.txt': null, 'CLAUDE.md': lines('1', '9') });
        expect(await failureOf(attempt())).toEqual(denied('"CLAUDE.md" counts as'));
        expect(git.pushes).toEqual([]);
      });

      test.each([
        ['deleted', null],
        ['reset', 'main'],
      ])('is not restored if it is %s right before the push', async (_case, revision) => {
        const { git, attempt } = setUp();
        // With no other branch at its tip, git would fail for lack of a commit that both sides know.
        git.setRef('backup', 'feature');
        const checkpoint = async () => git.setRef('feature', revision);

        expect(await failureOf(attempt({ checkpoint }))).toEqual(TRANSIENT);

        expect(git.sha('feature')).toBe(revision ? git.sha(revision) : undefined);
      });
    });

    test.each(['nothing', 'a revert', 'a merge'])(
      'adds its commit once if the answer is lost and %s follows',
      async (next) => {
        const { git, request, attempt } = setUp();
        host.server.inject({ kind: 'drop-answer' }, { on: PUSHING });
        expect(await failureOf(attempt())).toEqual(TRANSIENT);
        if (next === 'a revert') request.commit({ 'a.txt': lines('1', '9') });
        if (next === 'a merge') request.merge();

        expect(await attempt()).toEqual({ url: expect.stringMatching(/\/1$/) });

        expect(git.pushes).toHaveLength(1);
      },
    );

    test('tries again if the push never arrived', async () => {
      const { git, request, attempt } = setUp();
      host.server.inject({ kind: 'fail', status: 502 }, { on: PUSHING });
      expect(await failureOf(attempt())).toEqual(TRANSIENT);
      request.commit({ 'lib/c.txt': 'c\n' });

      await attempt();

      expect(git.files('feature')).toMatchObject({ 'a.txt': lines('ours', '9'), 'lib/c.txt': 'c\n' });
    });
  },
);
