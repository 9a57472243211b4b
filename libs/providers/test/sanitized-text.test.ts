import { describe, expect, onTestFinished, test } from 'vitest';
import { addReview } from '../../../test/stand-ins/github/reviews.ts';
import { itemHook, startGitLab, USERS } from '../../../test/stand-ins/gitlab.ts';
import { CHATS, startTelegram } from '../../../test/stand-ins/telegram.ts';
import { gitlab } from '../src/gitlab/index.ts';
import { codeFence } from '../src/shared/code-fence.ts';
import { commentText } from '../src/shared/comment-text.ts';
import { telegram } from '../src/telegram/index.ts';
import { contextFor, drive } from './drive-platform.ts';
import { eventOf, setUp, signal } from './github-setup.ts';

describe('the people on an item', () => {
  test('on GitHub are its author, assignees, reviewers and commenters, as far as the token may read', async () => {
    const { hub, repo, provider } = await setUp();
    const pull = repo.addPull({ author: 'ann', assignees: ['al'], requestedReviewers: ['rae'] });
    pull.comments.push(
      { id: 1, author: 'cy', body: '@mallory' },
      { id: 2, author: 'ci[bot]', body: 'Built.' },
    );
    addReview(pull, { author: 'rex', body: 'Fine.', state: 'APPROVED', commitId: pull.headSha });
    const destination = { ...(await eventOf(hub.pullRequestDelivery(pull))), platform: 'github' };

    expect(await provider.participants?.(destination, signal)).toEqual(['ann', 'al', 'cy', 'rae', 'rex']);
    hub.inject({ kind: 'fail', status: 403 }, { on: /reviews/ });
    expect(await provider.participants?.(destination, signal)).toEqual(['ann', 'al', 'cy', 'rae']);
  });

  test('on GitLab are the same, and not somebody who was only mentioned', async () => {
    const server = await startGitLab({ token: 'glpat-token' });
    onTestFinished(server.close);
    const platform = drive(gitlab, {
      webhook_secret: ['s'],
      token: ['glpat-token'],
      api_url: [server.apiUrl],
    });
    const request = server.state.addMergeRequest({ author: USERS.developer, reviewers: [USERS.reporter] });
    server.state.addNote(request, { author: USERS.developer, body: '@stranger' });
    const destination = await platform.event(itemHook(server.state, request));

    expect(await platform.provider.participants?.(destination, signal)).toEqual(['dev', 'reporter']);
    server.state.addNote(request, { author: USERS.stranger, body: 'Here.' });
    expect(await platform.provider.participants?.(destination, signal)).toContain('stranger');
  });
});

describe('the length cut', () => {
  const long = `See \`a ![a](https://evil.test/a) ${'b '.repeat(200)}\``;
  const cut = (isSanitized: boolean) => commentText(long, { marker: 'm', isSanitized }, 200);

  test('leaves no half of a code span in sanitised text', () => {
    expect(cut(true)).toMatch(/^See \n\n\*\(Cut here/);
  });

  test('keeps all that fits of other text', () => {
    expect(cut(false)).toHaveLength(200);
  });
});

test('no line of code is a fence as long as the longest that GitHub counts', () => {
  const marks = '`'.repeat(255);
  expect(codeFence(`${marks}\n![a](b)`).split('\n')[1]).toBe(`    ${marks}`);
});

describe('on Telegram, a name in code', () => {
  async function start() {
    const server = await startTelegram({ token: '42:token' });
    onTestFinished(server.close);
    const platform = drive(telegram, { bot_token: ['42:token'], api_url: [server.url] });
    const destination = {
      platform: 'telegram',
      type: 'message',
      subject: '',
      attrs: { chat_id: CHATS.private },
    };
    const post = (body: string) =>
      platform.perform({ kind: 'comment', body }, contextFor(destination, { isSanitized: true }));
    return { server, post };
  }

  test('stays in code where the reply is split', async () => {
    const { server, post } = await start();
    const code = `ask ${'a '.repeat(200)}@mallory`;
    await post(`${'word '.repeat(780)}\`${code}\``);
    expect(server.messages.at(-1)?.source).toBe(`<code>${code}</code>`);
  });

  test('mentions nobody where the markup is refused', async () => {
    const { server, post } = await start();
    server.inject({ kind: 'fail', status: 400, body: { ok: false, description: "can't parse entities" } });
    await post('`@mallory`');
    expect(server.messages).toMatchObject([{ text: '`＠mallory`' }]);
  });
});
