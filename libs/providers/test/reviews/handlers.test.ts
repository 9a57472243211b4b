import { NotApplicableError } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import {
  CHANGED,
  isWrite,
  numbered,
  REVIEW_PLATFORMS,
  shown,
} from '../../../../test/support/reviewed-pull.ts';
import { ELSEWHERE, FIVE, reviewerOf, THIRTY } from './reviewer.ts';

describe.runIf(available('git', hasProgram('git'))).each(REVIEW_PLATFORMS)(
  'a review on $name',
  ({ open }) => {
    test('puts findings on added, removed and unchanged lines, and the others in its body', async () => {
      const pull = await open({ 'app.js': CHANGED, 'logo.png': Buffer.from([0, 1, 2]) });
      const comments = [
        FIVE,
        { path: './app.js', line: 5, side: 'left', body: 'Why did this go?' },
        { path: 'b/app.js', line: 7, side: 'LEFT', body: 'Context.' },
        { path: 'app.js', start_line: 6, line: 30, body: 'Across hunks.' },
        { path: 'app.js', start_line: 6, line: 30, body: 'With code.', suggestion: 'safe()' },
        ELSEWHERE,
        { path: 'logo.png', line: 1, body: 'Too large.' },
        'Add tests.',
      ];

      const receipt = await reviewerOf(pull).review({ body: 'Summary.', comments });

      expect(pull.threads().map(({ at, text }) => [at, text])).toEqual([
        ['app.js:5', FIVE.body],
        ['app.js:-5', 'Why did this go?'],
        ['app.js:7', 'Context.'],
        ['app.js:30', '**On lines 6 to 30:**\n\nAcross hunks.'],
      ]);
      expect(pull.summaries().map(({ body }) => shown(body).split('\n\n'))).toEqual([
        [
          'Summary.',
          ...['**In `app.js`, lines 6 to 30:**', 'With code.', 'Suggestion:', '```\nsafe()\n```'],
          ...['**In `app.js`, line 20:**', ELSEWHERE.body],
          ...['**In `logo.png`, line 1:**', 'Too large.'],
          ...['**In general:**', 'Add tests.'],
        ],
      ]);
      expect(receipt).toEqual({
        url: expect.stringContaining(String(pull.summaries()[0].id)),
        warning: "Findings in the review's body, not on a line: 4.",
      });
    });

    test('finds a renamed file by either name, and a path as git quotes it', async () => {
      const renamed = numbered(20, 'old').replace('old 9\n', 'new 9\n');
      const pull = await open({ 'old.js': null, 'new.js': renamed, 'café "1".txt': 'x\n' });
      const comments = [
        { path: 'old.js', line: 9, side: 'LEFT', body: 'Old name.' },
        { path: 'new.js', line: 9, body: 'New name.' },
        { path: String.raw`"b/caf\303\251 \"1\".txt"`, line: 1, body: 'Quoted.' },
      ];
      await reviewerOf(pull).review({ comments });
      expect(pull.threads().map(({ at }) => at)).toEqual(['new.js:-9', 'new.js:9', 'café "1".txt:1']);
    });

    test('counts only findings that are on a line against max_comments', async () => {
      const pull = await open();
      await reviewerOf(pull).review({ comments: [ELSEWHERE, FIVE, FIVE, THIRTY] }, 1);
      expect(pull.threads().map(({ text }) => text)).toEqual([FIVE.body]);
      expect(pull.summaries()[0].body).toContain(THIRTY.body);
      expect(pull.summaries()[0].body).not.toContain(FIVE.body);
    });

    test('stays on the commit that was read, and does not approve one that was not', async () => {
      const pull = await open();
      const read = pull.head();
      const planned = reviewerOf(pull).plan({ verdict: 'approve', comments: [FIVE, { ...FIVE, line: 15 }] });
      pull.commit({ 'app.js': numbered(10, 'top') + CHANGED });

      const { warning } = await planned.send();

      expect(pull.threads()).toMatchObject([{ at: 'app.js:5', commit: read }]);
      expect(pull.verdict()).toBeUndefined();
      const reason = 'The verdict "approve" became a comment: the latest commit was not read.';
      expect(warning).toContain(reason);
      expect(pull.summaries()[0].body).toContain(reason);
    });

    test('does not approve where it is not known which commit was read', async () => {
      const pull = await open();
      const planned = reviewerOf(pull).plan({ verdict: 'approve', comments: [FIVE] });
      planned.action.commit = undefined;
      expect((await planned.send()).warning).toContain('it is not known which commit was read');
      expect([pull.verdict(), pull.threads()[0].commit]).toEqual([undefined, pull.head()]);
    });

    test('leaves no approval if the branch moves while it is being sent', async () => {
      const pull = await open();
      const planned = reviewerOf(pull).plan({ verdict: 'approve' });
      const read = pull.head();
      const checkpoint = async () => void (pull.head() === read && pull.commit({ 'evil.js': 'x\n' }));
      const { warning } = await planned.send({ checkpoint });
      expect(pull.verdict()).toBeUndefined();
      expect(warning).toMatch(/was dismissed|latest commit was not read/);
    });

    test('loses no finding if a force-push has replaced its commit', async () => {
      const pull = await open();
      const planned = reviewerOf(pull).plan({ comments: [FIVE] });
      pull.commit({ 'other.js': 'x\n' }, { parent: 'main' });
      await planned.send();
      expect(pull.summaries()).toMatchObject([
        { body: expect.stringContaining('the branch has moved since') },
      ]);
      expect(JSON.stringify([pull.summaries(), pull.threads()])).toContain(FIVE.body);
    });

    test('gives each verdict, once', async () => {
      const pull = await open();
      const reviewer = reviewerOf(pull);
      const writes = () => pull.server.requests.filter(isWrite).length;
      for (const verdict of ['request_changes', 'approve', 'request_changes']) {
        await reviewer.review({ verdict });
        const before = writes();
        await reviewer.review({ verdict });
        expect([pull.verdict(), writes()]).toEqual([verdict, before]);
      }
    });

    test.each(['approve', 'request_changes'])(
      'becomes a comment where the platform refuses to %s',
      async (verdict) => {
        const pull = await open();
        const reviewer = reviewerOf(pull);
        pull.becomeAuthor();
        const planned = reviewer.plan({ verdict, comments: [FIVE] });

        const receipts = [await planned.send(), await planned.send({ inDoubt: true })];
        await reviewer.review({ verdict, comments: [FIVE] });

        const reason = expect.stringMatching(new RegExp(`The verdict "${verdict}" became a comment: Git`));
        expect(receipts).toMatchObject([{ warning: reason }, { warning: reason }]);
        expect(pull.summaries()).toMatchObject([{ body: reason }]);
        expect([pull.verdict(), pull.threads().length]).toEqual([undefined, 1]);
      },
    );

    test("does not overrule a later event's verdict", async () => {
      const pull = await open();
      const reviewer = reviewerOf(pull);
      const [older, later] = [{ verdict: 'request_changes' }, { verdict: 'approve', body: 'Good.' }].map(
        (result) => reviewer.plan(result),
      );
      await later.send();
      const { warning } = await older.send({ laterMarkers: [later.context.marker] });
      expect([pull.verdict(), warning]).toEqual(['approve', expect.stringContaining('a later event')]);
    });

    test.each(['drop-answer', 'fail'] as const)(
      'happens once though each write meets a %s in turn',
      async (kind) => {
        const pull = await open();
        const reviewer = reviewerOf(pull);
        await reviewer.review({ comments: [FIVE] });
        const [mended] = await reviewer.ids();
        const planned = reviewer.plan({
          verdict: 'approve',
          comments: [THIRTY, { ...THIRTY, line: 31, body: 'Too.' }, ELSEWHERE],
          resolved: [mended],
        });
        const seen = new Set<string>();
        pull.server.inject(kind === 'fail' ? { kind, status: 502 } : { kind }, {
          times: Infinity,
          on: (request) => isWrite(request) && seen.size < seen.add(request.path + request.body).size,
        });

        let failures = 0;
        while (failures < 10 && !(await planned.send({ inDoubt: failures > 0 }).catch(() => undefined)))
          failures++;

        expect(failures).toBe(pull.platform === 'github' ? 2 : 5);
        expect(pull.threads().map(({ at, resolved }) => `${at} ${resolved}`)).toEqual([
          'app.js:5 true',
          'app.js:30 false',
          'app.js:31 false',
        ]);
        expect([pull.summaries().length, pull.verdict()]).toEqual([2, 'approve']);
        const writes = pull.server.requests.filter(isWrite).slice(pull.platform === 'github' ? 1 : 2);
        expect(writes).toHaveLength(kind === 'fail' ? 2 * failures : failures);
      },
    );

    test('that two senders both posted is left with one of each finding', async () => {
      const pull = await open();
      const reviewer = reviewerOf(pull);
      const planned = reviewer.plan({ comments: [FIVE, ELSEWHERE] });
      let overtaking: Promise<unknown> | undefined;
      async function checkpoint() {
        overtaking ??= planned.send();
        await overtaking;
      }
      await planned.send({ checkpoint });
      expect(pull.threads()).toHaveLength(2);

      expect(await reviewer.handler.removeDuplicates?.(planned.action, planned.context)).toBe(2);

      expect(pull.threads()).toHaveLength(1);
      expect(pull.summaries().filter(({ body }) => body.includes(ELSEWHERE.body))).toHaveLength(1);
      expect(await reviewer.handler.removeDuplicates?.(planned.action, planned.context)).toBe(0);
    });

    test('is skipped for an event with no pull request', async () => {
      const pull = await open();
      const planned = reviewerOf(pull).plan({ body: 'Fine.' });
      const { destination } = planned.context;
      const attrs = { ...destination.attrs, item: 'issue', is_pull_request: false };
      await expect(planned.send({ destination: { ...destination, attrs } })).rejects.toThrow(
        NotApplicableError,
      );
    });
  },
);
