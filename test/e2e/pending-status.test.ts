import { describe, expect, test } from 'vitest';
import { HOLD } from '../support/endpoint-worker.ts';
import { FULL_RESULT } from '../support/github-project.ts';
import { startPullReviewer } from '../support/pull-reviewer.ts';
import { sleepUntil } from '../support/sleep-until.ts';

describe('pending_status', () => {
  test.each([
    ["the worker's own status", FULL_RESULT, 'failure'],
    ['success, where the worker gives none', { output: 'fine' }, 'success'],
    ['success, where the worker leaves it pending', { status: { state: 'pending' } }, 'success'],
    ["error, where the worker's status is malformed", { status: { state: 'failed' } }, 'error'],
    ['error, where the worker fails', 400, 'error'],
    ['error, where the task is cancelled', 'cancel', 'error'],
  ])('ends in %s', async (_, answer, final) => {
    const { repo, workers, rouse, send } = await startPullReviewer({ pending_status: true }, () => HOLD);
    const id = await send();
    const call = await workers.call(1);
    await sleepUntil(() => repo.statuses.length === 1, 'the pending status');

    if (answer === 'cancel') await rouse.post(`/task/${call.id}/cancel`);
    else call.finish(answer);

    await rouse.ended(id);
    expect(repo.statuses.map(({ state }) => state)).toEqual(['pending', final]);
  });

  test("of an earlier event does not replace a later one's verdict on the same commit", async () => {
    const { repo, workers, rouse, send } = await startPullReviewer(
      { pending_status: true, max_concurrent: 2 },
      () => HOLD,
    );
    const earlier = await send();
    await sleepUntil(() => repo.statuses.length === 1, 'the pending status');
    const slow = await workers.call(1);
    const later = await send();
    (await workers.call(2)).finish();
    await rouse.ended(later);

    await rouse.post(`/task/${slow.id}/cancel`);

    await rouse.ended(earlier);
    expect(repo.statuses.map(({ state }) => state)).toEqual(['pending', 'pending', 'success']);
  });

  test('that was blocked is not sent after the final one', async () => {
    const { hub, repo, rouse, send } = await startPullReviewer({ pending_status: true }, () => ({
      output: 'fine',
    }));
    hub.inject({ kind: 'fail', status: 403 }, { on: /statuses/ });

    const { state, tasks } = await rouse.ended(await send());

    expect([state, (await rouse.post(`/task/${tasks[0].id}/retry`)).status]).toEqual(['completed', 409]);
    expect(repo.statuses.map((status) => status.state)).toEqual(['success']);
  });

  test('that the platform refuses can be cancelled, which ends the event', async () => {
    const { hub, rouse, send } = await startPullReviewer({ pending_status: true }, () => ({
      output: 'fine',
    }));
    hub.inject({ kind: 'fail', status: 403 }, { times: Number.POSITIVE_INFINITY, on: /statuses/ });
    const id = await send();
    const { tasks } = await rouse.eventWhen(id, (event) => event.tasks[0]?.actions[1]?.state === 'blocked');

    await rouse.post(`/task/${tasks[0].id}/cancel`);

    expect((await rouse.ended(id)).tasks[0].actions).toMatchObject([
      { state: 'cancelled' },
      { state: 'cancelled' },
    ]);
  });

  test('ends in error where the task is cancelled between attempts', async () => {
    const { repo, rouse, send } = await startPullReviewer({ pending_status: true }, () => 429);
    const id = await send();
    const { tasks } = await rouse.eventWhen(
      id,
      (event) => event.tasks[0]?.state === 'pending' && repo.statuses.length > 0,
    );

    await rouse.post(`/task/${tasks[0].id}/cancel`);

    await rouse.ended(id);
    expect(repo.statuses.map(({ state }) => state)).toEqual(['pending', 'error']);
  });
});
