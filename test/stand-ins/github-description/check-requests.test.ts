import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { type GitHubStandIn, startGitHub } from '../github.ts';
import { checkGitHubRequests, queueForCheck } from './check-requests.ts';
import { descriptionsAvailable } from './install.ts';

const REPO = '/repos/acme/app';
const THREADS = `query ($number: Int!) {
  repository(owner: "acme", name: "app") { pullRequest(number: $number) { reviewThreads(first: 1) { totalCount } } }
}`;

describe.runIf(descriptionsAvailable())("the check against GitHub's description", () => {
  let hub: GitHubStandIn;
  beforeAll(async () => {
    hub = await startGitHub();
    hub.addRepository('acme/app').addPull();
  });
  afterAll(() => hub.close());

  async function send(method: string, path: string, json?: object): Promise<void> {
    const headers = { authorization: `Bearer ${hub.token}`, 'content-type': 'application/json' };
    const response = await fetch(hub.url + path, { method, headers, body: JSON.stringify(json) });
    await response.text();
  }

  test.each([
    ['GET', `/api/v3${REPO}/pulls?head=acme:fix&state=all&per_page=100`, undefined],
    ['GET', `${REPO}/branches/rouse/fix`, undefined],
    ['POST', `${REPO}/issues`, { title: 'Hello', assignee: null, labels: ['bug'] }],
    ['POST', '/graphql', { query: THREADS, variables: { number: 1 } }],
  ])('passes %s %s', async (method, path, json) => {
    await send(method, path, json);

    await expect(checkGitHubRequests()).resolves.toBeUndefined();
  });

  test.each([
    ['there is no such operation', 'GET', `${REPO}/pull/1`, undefined],
    ['there is no such operation', 'PATCH', `${REPO}/pulls/1/reviews/1`, { body: 'x' }],
    ['path/pull_number must be integer', 'GET', `${REPO}/pulls/one`, undefined],
    ['query/author is unknown', 'GET', `${REPO}/issues?author=me`, undefined],
    ['query/state must be equal to one of', 'GET', `${REPO}/pulls?state=opened`, undefined],
    ['query/since must match format', 'GET', `${REPO}/issues?since=yesterday`, undefined],
    ['body is missing', 'POST', `${REPO}/pulls`, undefined],
    ["body must have required property 'base'", 'POST', `${REPO}/pulls`, { head: 'fix' }],
    ['body/draft must be boolean', 'POST', `${REPO}/pulls`, { head: 'fix', base: 'main', draft: 'true' }],
    ['body/labels is unknown', 'POST', `${REPO}/pulls`, { head: 'fix', base: 'main', labels: [] }],
    [
      'body/comments/0/startLine is unknown',
      'POST',
      `${REPO}/pulls/1/reviews`,
      { comments: [{ path: 'a', body: 'b', startLine: 1 }] },
    ],
    ['takes no body', 'DELETE', `${REPO}/issues/comments/1`, { body: 'x' }],
    [
      'Cannot query field "threads"',
      'POST',
      '/graphql',
      { query: THREADS.replace('reviewThreads', 'threads') },
    ],
    ['Int cannot represent', 'POST', '/api/graphql', { query: THREADS, variables: { number: '1' } }],
    ['Syntax Error', 'POST', '/graphql', { query: '{ viewer {' }],
  ])('says "%s" of %s %s', async (problem, method, path, json) => {
    await send(method, path, json);

    await expect(checkGitHubRequests()).rejects.toThrow(problem);
  });

  test('sees a request that a fault keeps from the stand-in', async () => {
    hub.inject({ kind: 'fail', status: 502 });
    await send('GET', `${REPO}/pull/1`);

    await expect(checkGitHubRequests()).rejects.toThrow('there is no such operation');
  });

  test('sees a success that GitHub would answer with another status', async () => {
    await send('GET', `${REPO}/pulls/1`);
    for (const request of hub.requests.slice(-1)) queueForCheck({ ...request, status: 201 });

    await expect(checkGitHubRequests()).rejects.toThrow('the stand-in answered 201');
  });

  test.fails('fails a test that does not ask for it', () => send('GET', `${REPO}/pull/1`));
});
