import { describe, expect, test } from 'vitest';
import { type Call, HOLD } from '../support/endpoint-worker.ts';
import { FULL_RESULT, onPull, textOf } from '../support/github-project.ts';
import { startPullReviewer } from '../support/pull-reviewer.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { after, cue } from '../support/subscriptions.ts';

const FOREVER = { times: Number.POSITIVE_INFINITY };

describe('a failing write-back', () => {
  test('leaves the event dispatched, and its retry repeats only what is not done', async () => {
    const { hub, repo, pull, workers, rouse, send, ledger } = await startPullReviewer();
    hub.inject(
      { kind: 'fail', status: 403, body: { message: 'Resource not accessible' } },
      { on: /statuses/ },
    );

    const id = await send();
    const stuck = await rouse.eventWhen(
      id,
      ({ tasks, reason }) => reason && tasks[0]?.actions.at(-1)?.state === 'done',
    );
    expect(stuck).toMatchObject({
      state: 'dispatched',
      reason: expect.stringContaining('Resource not accessible'),
    });
    expect(await ledger(id)).toEqual([
      'comment done',
      'status blocked',
      'add_labels done',
      'remove_labels done',
    ]);
    expect(await rouse.metrics()).toContain('rouse_actions_blocked 1');

    expect((await rouse.post(`/task/${stuck.tasks[0].id}/retry`)).status).toBe(200);
    expect(await rouse.ended(id)).toMatchObject({ state: 'completed', reason: null });
    expect([pull.comments.length, repo.statuses.length, workers.calls.length]).toEqual([1, 1, 1]);
  });

  test.each([
    ['answers 500', { kind: 'fail', status: 500 }],
    ['asks for a pause', { kind: 'rate-limit', seconds: 1 }],
    ['acts and then drops the answer', { kind: 'drop-answer' }],
  ] as const)('goes on by itself, in order and once, when GitHub %s', async (_, fault) => {
    const { hub, repo, pull, rouse, send } = await startPullReviewer();
    hub.inject(fault, { on: /POST .*comments/ });
    hub.inject(fault, { on: /POST .*statuses/ });

    const { state, tasks } = await rouse.ended(await send());

    expect([state, pull.comments.length, repo.statuses.length, pull.labels]).toEqual([
      'completed',
      1,
      1,
      ['reviewed'],
    ]);
    expect(tasks[0].actions.map(({ attempts }) => attempts)).toEqual([2, 2, 1, 1]);
    expect(tasks[0].actions[0].url).toContain(String(pull.comments[0].id));
  });

  test('posts nothing twice when the responder dies between posting and recording', async () => {
    const { hub, pull, rouse, send } = await startPullReviewer();
    hub.inject(
      { kind: 'drop-answer' },
      {
        on: ({ method, path }) =>
          method === 'POST' && path.endsWith('comments') && rouse.processes[0].child.kill('SIGKILL'),
      },
    );
    const id = await send();
    await sleepUntil(
      () => pull.comments.length === 1 && rouse.processes.length === 0,
      'the post and the crash',
    );

    await rouse.spawn('serve');

    expect((await rouse.ended(id)).state).toBe('completed');
    expect(pull.comments).toHaveLength(1);
  });

  test('fails its event after 24 hours, and can be retried even then', async () => {
    const { hub, pull, rouse, send } = await startPullReviewer({}, () => ({ comment: { body: 'Late.' } }));
    hub.inject({ kind: 'fail', status: 401 }, FOREVER);
    const id = await send();
    await rouse.eventWhen(id, ({ tasks }) => tasks[0]?.actions[0]?.state === 'blocked');

    await rouse.sql(`update actions set give_up_at = give_up_at - interval '24 hours'`);
    await rouse.restart();
    const failed = await rouse.ended(id);
    expect(failed).toMatchObject({
      state: 'failed',
      reason: expect.stringContaining('Gave up after 24 hours'),
    });

    hub.heal();
    await rouse.post(`/task/${failed.tasks[0].id}/retry`);
    expect((await rouse.ended(id)).state).toBe('completed');
    expect(pull.comments.map(textOf)).toEqual(['Late.']);
  });

  test('is cancelled by a newer task of its group', async () => {
    const answer = ({ id }: Call) => ({ comment: { body: id } });
    const { hub, pull, rouse, send } = await startPullReviewer(onPull({ supersede: true }), answer);
    hub.inject({ kind: 'fail', status: 403 }, { on: /POST/ });
    const old = await send();
    await rouse.eventWhen(old, ({ tasks }) => tasks[0]?.actions[0]?.state === 'blocked');

    const newer = await rouse.ended(await send());

    expect((await rouse.ended(old)).tasks[0].actions).toMatchObject([
      { state: 'cancelled', reason: expect.stringContaining('Superseded') },
    ]);
    expect(pull.comments.map(textOf)).toEqual([newer.tasks[0].id]);
  });
});

describe('policy', () => {
  const commit = { message: 'Fix it', diff: '--- a/x\n+++ b/x\n@@ -1 +1 @@\n-a\n+b\n' };

  test('records what it denies, with the reason, and lets the rest through', async () => {
    const result = {
      ...FULL_RESULT,
      comment: { body: 'Elsewhere.', target: 'issue:99' },
      labels: { add: ['Approved', 'ok'] },
      commit,
    };
    const policy = { status: { allow: false }, labels: { blocked: ['approved'] } };
    const { hub, pull, rouse, send } = await startPullReviewer({ policy }, () => result);

    const { state, tasks } = await rouse.ended(await send());

    expect(state).toBe('completed');
    expect(tasks[0].actions).toMatchObject([
      { kind: 'comment', state: 'denied', reason: expect.stringContaining('any_target') },
      { kind: 'status', state: 'denied', reason: expect.stringContaining('status.allow') },
      {
        kind: 'add_labels',
        state: 'done',
        reason: expect.stringContaining('"Approved" is in policy.labels.blocked'),
      },
      { kind: 'commit', state: 'denied', reason: expect.stringContaining('commit.allow') },
    ]);
    expect(pull.labels).toEqual(['needs review', 'ok']);
    expect(hub.requests.filter(({ method }) => method !== 'GET')).toHaveLength(1);
  });

  test('can allow a commit suggestion, another target, and plain output as the comment', async () => {
    const answers = [
      { commit },
      { comment: { body: 'See the other.', target: 'issue:2' } },
      { output: 'Plain.' },
    ];
    const worker = { reply: 'output', policy: { commit: { allow: true }, comment: { any_target: true } } };
    const { repo, pull, rouse, send } = await startPullReviewer(worker, () => answers.shift());
    const issue = repo.addIssue();

    for (let sent = 0; sent < 3; sent++) await rouse.ended(await send());

    expect(pull.comments.map(textOf)).toEqual([
      expect.stringMatching(/Fix it[\s\S]*```diff\n--- a\/x/),
      'Plain.',
    ]);
    expect(issue.comments.map(textOf)).toEqual(['See the other.']);
  });

  test('is the one that the task was made with', async () => {
    const { hub, workers, rouse, send, ledger } = await startPullReviewer(
      { policy: { dry_run: true } },
      () => HOLD,
    );
    const id = await send();
    const call = await workers.call(1);
    await rouse.reconfigure(workers.files({ w: onPull() }));

    call.finish({ comment: { body: 'Unsent.' } });

    expect((await rouse.taskOf((await rouse.ended(id)).id, 'completed')).actions[0].content).toMatchObject({
      body: 'Unsent.',
    });
    expect(await ledger(id)).toEqual(['comment dry_run']);
    expect(hub.requests).toEqual([]);
  });

  test('with sticky, tasks that end together still leave one comment', async () => {
    const { pull, workers, rouse, send } = await startPullReviewer(
      { max_concurrent: 3, policy: { comment: { sticky: true } } },
      () => HOLD,
    );
    await Promise.all([send(), send(), send()]);
    await workers.call(3);

    for (const call of workers.calls) call.finish({ comment: { body: 'Together.' } });
    await rouse.allEnded(3);
    await send();
    (await workers.call(4)).finish({ comment: { body: 'Latest.' } });

    await rouse.allEnded(4);
    expect(pull.comments.map(textOf)).toEqual(['Latest.']);
  });

  test("with sticky, an earlier event's result never replaces a later one's", async () => {
    const { pull, workers, rouse, send, ledger } = await startPullReviewer(
      { max_concurrent: 2, policy: { comment: { sticky: true } } },
      () => HOLD,
    );
    const earlier = await send();
    const slow = await workers.call(1);
    const later = await send();
    (await workers.call(2)).finish({ comment: { body: 'Later.' } });
    await rouse.ended(later);

    slow.finish({ comment: { body: 'Earlier.' } });

    await rouse.ended(earlier);
    expect(await ledger(earlier)).toEqual(['comment skipped']);
    expect(pull.comments.map(textOf)).toEqual(['Later.']);
  });
});

test("an App's token that expired during the task does not lose the result", async () => {
  const answer = () => (workers.calls.length === 1 ? FULL_RESULT : HOLD);
  const { hub, pull, workers, rouse, send } = await startPullReviewer(
    onPull({ prompt: '{{.diff}}' }),
    answer,
    {
      asApp: true,
    },
  );
  await rouse.ended(await send());
  const id = await send();
  const call = await workers.call(2);

  hub.expireAppTokens();
  call.finish({ comment: { body: 'Still here.' } });

  expect((await rouse.ended(id)).state).toBe('completed');
  expect(pull.comments.map(textOf)).toEqual(['Reviewed.', 'Still here.']);
});

test('a chained task writes back to the event that began its chain', async () => {
  const { pull, workers, rouse, send } = await startPullReviewer({}, ({ worker }) =>
    worker === 'w' ? {} : { comment: { body: 'From the chain.' } },
  );
  const subscriptions = [
    { name: 'then', event: 'agent.completed', source_session: 'w', agent_id: 'next', prompt: 'go on' },
  ];
  await rouse.write(workers.files({ next: {} }));
  await rouse.write({ 'cue.yaml': { subscriptions } });
  await rouse.restart();

  await send();

  await rouse.allEnded(2);
  expect(pull.comments.map(textOf)).toEqual(['From the chain.']);
});

test("a chain's sticky comment goes by the age of the event that began it", async () => {
  const { pull, workers, rouse, send } = await startPullReviewer(
    { max_concurrent: 2 },
    ({ worker, prompt }) => (worker === 'w' ? HOLD : { comment: { body: prompt } }),
  );
  await rouse.write({
    ...workers.files({ next: { policy: { comment: { sticky: true } } } }),
    ...cue([after('w', 'next')]),
  });
  await rouse.restart();
  await send();
  const earlier = await workers.call(1);
  await send();
  (await workers.call(2)).finish({ output: 'Later.' });
  await sleepUntil(() => pull.comments.length === 1, 'the comment');

  earlier.finish({ output: 'Earlier.' });

  await rouse.allEnded(4);
  expect(pull.comments.map(textOf)).toEqual(['Later.']);
});
