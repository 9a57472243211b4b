import { PermanentError } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import { BOT } from '../../../../test/stand-ins/gitlab.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import {
  isWrite,
  numbered,
  pullOnGitHub,
  pullOnGitLab,
  shown,
} from '../../../../test/support/reviewed-pull.ts';
import { resolvedThreadKey } from '../../src/github/echo-keys.ts';
import { approvalKeys } from '../../src/gitlab/echo-keys.ts';
import { FIVE, reviewerOf, THIRTY } from './reviewer.ts';

const hasGit = available('git', hasProgram('git'));
const REFUSAL = { kind: 'fail', status: 422, body: { errors: ['Line could not be resolved'] } } as const;

describe.runIf(hasGit)('on GitHub', () => {
  test('a review is one request, with its ranges and suggestions', async () => {
    const pull = await pullOnGitHub();
    const comments = [
      { ...FIVE, start_line: 4, suggestion: '```\n![x](//a.example)\n' },
      { ...THIRTY, suggestion: '' },
      { ...THIRTY, side: 'LEFT', suggestion: 'back' },
    ];
    await reviewerOf(pull).review({ comments });
    expect(pull.server.requests.filter(isWrite)).toHaveLength(1);
    expect(pull.pull.reviewComments.map(({ startLine, body }) => [startLine, shown(body)])).toEqual([
      [4, `${FIVE.body}\n\n\`\`\`\`suggestion\n\`\`\`\n![x](//a.example)\n\`\`\`\``],
      [undefined, `${THIRTY.body}\n\n\`\`\`suggestion\n\`\`\``],
      [undefined, `${THIRTY.body}\n\nSuggestion:\n\n\`\`\`\nback\n\`\`\``],
    ]);
  });

  test('findings that are refused all the same go in the body', async () => {
    const pull = await pullOnGitHub();
    pull.server.inject(REFUSAL, { on: /POST .*reviews/ });
    const { warning } = await reviewerOf(pull).review({ verdict: 'request_changes', comments: [FIVE] });
    expect(warning).toContain('GitHub refused the comments on lines.');
    expect(pull.summaries()).toMatchObject([
      { state: 'CHANGES_REQUESTED', body: expect.stringContaining(FIVE.body) },
    ]);
  });

  test.each([false, true])(
    'a body that survives the refusal gets the findings (after a retry: %s)',
    async (retries) => {
      const pull = await pullOnGitHub();
      pull.repo.keepsRefusedReviews = true;
      const planned = reviewerOf(pull).plan({ comments: [FIVE] });
      if (retries) pull.server.inject({ kind: 'drop-answer' }, { on: /POST .*reviews/ });
      // The lines were checked against a diff that GitHub then does not go by.
      const { diff } = pull.git;
      const checkpoint = async () => void Object.assign(pull.git, { diff: () => ({ diff: '', files: [] }) });

      const first = await planned.send({ checkpoint }).catch(() => undefined);
      Object.assign(pull.git, { diff });
      if (retries) await planned.send({ inDoubt: true });

      expect(first === undefined).toBe(retries);
      expect(pull.summaries()).toMatchObject([{ body: expect.stringContaining(FIVE.body) }]);
    },
  );

  test("a person's pending review blocks the action, and stays as it is", async () => {
    const pull = await pullOnGitHub();
    pull.pull.reviews.push({
      id: 1,
      author: 'rouse-user',
      body: 'Draft',
      state: 'PENDING',
      commitId: pull.head(),
    });
    const sending = reviewerOf(pull).review({ comments: [FIVE] });
    await expect(sending).rejects.toThrow(PermanentError);
    await expect(sending).rejects.toThrow('one pending review');
    expect(pull.pull.reviews).toMatchObject([{ state: 'PENDING' }]);
  });

  test('a file past the first 3,000 has its finding in the body', async () => {
    const names = Array.from({ length: 3001 }, (_, index) => `f${String(index).padStart(4, '0')}`);
    const pull = await pullOnGitHub(Object.fromEntries(names.map((name) => [name, `${name}\n`])));
    await reviewerOf(pull).review({
      comments: ['f2999', 'f3000'].map((path) => ({ path, line: 1, body: 'Odd.' })),
    });
    expect(pull.threads().map(({ at }) => at)).toEqual(['f2999:1']);
    expect(pull.summaries()[0].body).toContain('`f3000`');
  });

  test('an unreviewed diff that GitHub cuts short says so', async () => {
    const pull = await pullOnGitHub();
    const reviewer = reviewerOf(pull);
    await reviewer.review({});
    pull.commit(Object.fromEntries(Array.from({ length: 301 }, (_, index) => [`f${index}`, 'x\n'])));
    expect(await reviewer.unreviewedDiff()).toMatch(
      /\[Incomplete: GitHub lists only the first 300 files.\]\n$/,
    );
  });

  test('what is over the length limit is reported, in the review and on the action', async () => {
    const pull = await pullOnGitHub();
    const long = numbered(9000, 'word').replaceAll('0\n', '0\n\n');
    const others = Array.from({ length: 8 }, (_, index) => `${index} ${long}`);
    const comments = [{ ...FIVE, body: long, suggestion: long }, ...others];

    const { warning } = await reviewerOf(pull).review({ body: long, comments });

    expect(warning).toMatch(/left out at the length limit: \d\. Text was cut at the length limit\./);
    expect(pull.threads()[0].text).toMatch(/Cut here.*\n\n.*suggestion is left out/);
    expect(pull.summaries()[0].body).toMatch(/^\*Findings left out.*Cut here.*In general/s);
  });

  test('an App knows its own findings, and announces the thread that it resolves', async () => {
    const pull = await pullOnGitHub();
    Object.assign(pull.server.appPermissions, { contents: 'write' });
    const reviewer = reviewerOf({
      ...pull,
      secrets: { ...pull.server.appSecrets(), read_token: pull.server.readToken },
    });
    await reviewer.review({ comments: [FIVE] });
    await reviewer.review({ comments: [FIVE], resolved: await reviewer.ids() });
    expect(pull.threads()).toMatchObject([{ resolved: true }]);
    const threadId = `PRRT_${pull.pull.reviewComments[0].id}`;
    expect(reviewer.echoes).toEqual([resolvedThreadKey(pull.destination().attrs, threadId)]);
  });
});

describe.runIf(hasGit)('on GitLab', () => {
  test('a suggestion has its range in its fence, unless that is longer than GitLab applies', async () => {
    const pull = await pullOnGitLab({ 'new.js': numbered(200) });
    const comments = [102, 101].map((line) => ({
      path: 'new.js',
      start_line: 1,
      line,
      suggestion: '// kept',
    }));
    await reviewerOf(pull).review({ comments });
    expect(pull.threads().map(({ text }) => text)).toEqual([
      '**On lines 1 to 102:**\n\nSuggestion:\n\n```\n// kept\n```',
      '**On lines 1 to 101:**\n\n```suggestion:-100+0\n// kept\n```',
    ]);
  });

  test("no text runs a quick action, and a person's draft notes stay drafts", async () => {
    const pull = await pullOnGitLab();
    pull.pull.drafts.push({ id: 1, note: 'Not ready', resolvesDiscussion: false });
    const finding = { body: '/merge\r\r/close', suggestion: '``\r`\n\r/merge' };
    const comments = [
      { ...FIVE, ...finding },
      { path: 'x\n/merge\n', ...finding },
    ];

    const reviewer = reviewerOf(pull);
    await reviewer.review({ body: '/approve', verdict: 'approve', comments });

    expect(pull.project.quickActions).toEqual([]);
    expect(pull.threads()[0].text).toMatch(/Suggestion:\n\n````\n```\n \/merge\n````$/);
    expect(pull.pull.drafts).toHaveLength(1);
    expect(reviewer.echoes).toEqual(approvalKeys(pull.destination().attrs, BOT.id));
  });

  test.each([400, 500])('a thread that is refused with %i goes in the summary', async (status) => {
    const pull = await pullOnGitLab();
    const on = ({ body }: { body: string }) => body.includes('"new_line":5');
    pull.server.inject({ kind: 'fail', status }, { on, times: Infinity });
    const planned = reviewerOf(pull).plan({ comments: [FIVE, THIRTY] });
    await planned.send().catch(() => planned.send({ inDoubt: true }));
    expect(pull.threads().map(({ text }) => text)).toEqual([THIRTY.body]);
    expect(pull.summaries()).toMatchObject([{ body: expect.stringContaining(FIVE.body) }]);
  });

  test('a server that cannot request changes still loses the earlier approval', async () => {
    const pull = await pullOnGitLab();
    pull.project.canRequestChanges = false;
    const reviewer = reviewerOf(pull);
    await reviewer.review({ verdict: 'approve' });
    const { warning } = await reviewer.review({ verdict: 'request_changes' });
    expect([pull.verdict(), warning]).toEqual([undefined, expect.stringContaining('this GitLab is too old')]);
  });

  test('a review that an internal note asked for is internal, and no later prompt shows it', async () => {
    const pull = await pullOnGitLab();
    const reviewer = reviewerOf(pull);
    const planned = reviewer.plan({ comments: [FIVE] });
    const destination = { ...pull.destination(), type: 'confidential_note.create' };
    await planned.send({ destination });
    await planned.send({ destination, inDoubt: true });
    expect(pull.project.notes).toMatchObject([{ internal: true, body: expect.stringContaining(FIVE.body) }]);
    expect(await reviewer.findings()).toBe('');
  });
});
