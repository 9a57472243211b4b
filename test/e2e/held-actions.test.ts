import { randomUUID } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { cliIn } from '../support/cli.ts';
import { HOLD } from '../support/endpoint-worker.ts';
import { FULL_RESULT, onPull, textOf } from '../support/github-project.ts';
import { ageActions, clientEnv, ledgerOf } from '../support/holds.ts';
import { startPullReviewer } from '../support/pull-reviewer.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { hasTerminal, runOnTerminal } from '../support/terminal.ts';

const holding = (...kinds: string[]) => ({ policy: { hold: kinds } });

async function refusal(request: Promise<Response>) {
  const response = await request;
  return `${response.status} ${(await response.json()).error}`;
}

describe('policy.hold', () => {
  test('sends nothing of its kinds until a person approves what they saw', async () => {
    const { repo, pull, rouse, send, ledger } = await startPullReviewer(holding('comment', 'labels'));
    const id = await send();

    const task = await ledgerOf(rouse, id, 'held', 'done', 'held', 'held');

    const [comment, add, remove] = task.hold?.actions ?? [];
    expect([pull.comments, pull.labels, repo.statuses.length]).toEqual([[], ['needs review'], 1]);
    expect(comment.fields).toEqual([{ name: 'body', text: 'Reviewed.' }]);
    expect(comment.destination).toContainEqual({ name: 'subject', text: 'acme/app' });
    expect(comment.destination).toContainEqual({ name: 'number', text: '1' });
    expect(await rouse.tasks('state=held')).toMatchObject([{ id: task.id }]);
    expect(await rouse.events('state=held')).toMatchObject([{ id, state: 'dispatched' }]);
    expect(await rouse.workers()).toMatchObject([{ held: 1 }]);
    expect(await rouse.metrics()).toMatch(/^rouse_actions_held\S* 3$/m);

    const approve = `/task/${task.id}/approve`;
    expect(await refusal(rouse.post(`/task/${task.id}/retry`))).toMatch(/^409 .* held/);
    expect(await refusal(rouse.post(approve, { digest: comment.digest }))).toMatch(/^409 .* digest/);
    const unknownTask = `/task/${crypto.randomUUID()}/approve`;
    expect(await refusal(rouse.request(unknownTask, { method: 'POST', body: 'ok=1' }))).toMatch(/^404 /);
    expect(await refusal(rouse.post(approve, { digest: 1 }))).toMatch(/^400 digest/);
    expect(await refusal(rouse.request(approve, { method: 'POST', body: 'digest=1' }))).toMatch(/^400 /);
    expect(await refusal(rouse.post(`/action/${randomUUID()}/approve`))).toMatch(/^404 There is no action/);
    expect(await refusal(rouse.post(`/action/${task.actions[1].id}/reject`))).toMatch(/^409 .* is done/);
    expect((await fetch(`${rouse.url}/action/${add.id}/approve`, { method: 'POST' })).status).toBe(401);
    expect(await ledger(id)).toEqual([
      'comment held',
      'status done',
      'add_labels held',
      'remove_labels held',
    ]);

    await rouse.post(`/action/${add.id}/approve`, { digest: add.digest });
    await rouse.post(`/action/${remove.id}/reject`);
    await ledgerOf(rouse, id, 'held', 'done', 'done', 'cancelled');
    expect(await refusal(rouse.post(approve, { digest: task.hold?.digest }))).toMatch(/^409 .* digest/);
    await rouse.post(approve, { digest: (await rouse.task(task.id)).hold?.digest });

    expect((await rouse.ended(id)).state).toBe('completed');
    expect([pull.comments.map(textOf), pull.labels]).toEqual([['Reviewed.'], ['needs review', 'reviewed']]);
    expect(await rouse.tasks('state=held')).toEqual([]);
  });

  test("is not released by the approval of a held task's prompt, nor held again by a retry", async () => {
    const { hub, pull, rouse, send } = await startPullReviewer(
      { ...holding('comment'), ...onPull({ auto: false }) },
      () => ({ comment: FULL_RESULT.comment }),
    );
    const id = await send();
    const task = await rouse.taskOf(id, 'held');
    const approvePrompt = () => rouse.post(`/task/${task.id}/approve`, { digest: task.hold?.digest });
    await approvePrompt();
    await ledgerOf(rouse, id, 'held');

    expect(await refusal(approvePrompt())).toMatch(/^409 .* digest/);

    hub.inject({ kind: 'fail', status: 403 }, { on: /comments/ });
    await rouse.post(`/task/${task.id}/approve`);
    await ledgerOf(rouse, id, 'blocked');
    await rouse.post(`/task/${task.id}/retry`);

    await ledgerOf(rouse, id, 'done');
    expect(pull.comments).toHaveLength(1);
  });

  test('outlasts a restart with its clock stopped, and lapses after 7 days', async () => {
    const { pull, rouse, send } = await startPullReviewer(holding('comment'), () => ({
      comment: FULL_RESULT.comment,
    }));
    const older = await send();
    await ledgerOf(rouse, older, 'held');
    await ageActions(rouse, '2 hours');
    const newer = await send();
    const { id, hold } = await ledgerOf(rouse, newer, 'held');
    await ageActions(rouse, '6 days 23 hours');

    await rouse.restart();

    expect((await rouse.ended(older)).tasks[0].actions).toMatchObject([
      { state: 'cancelled', reason: 'Lapsed: nobody approved it in 7 days.' },
    ]);
    expect((await rouse.post(`/task/${id}/approve`, { digest: hold?.digest })).status).toBe(200);
    await ledgerOf(rouse, newer, 'done');
    expect(pull.comments).toHaveLength(1);
    const inTime = `select state from actions where give_up_at > now() + interval '23 hours'`;
    expect(await rouse.sql(inTime)).toEqual([{ state: 'done' }]);
  });

  test('ends when its task is superseded or cancelled', async () => {
    const { pull, rouse, send } = await startPullReviewer(
      { ...holding('comment'), ...onPull({ supersede: true }) },
      () => ({ comment: FULL_RESULT.comment }),
    );
    const older = await send();
    const superseded = await ledgerOf(rouse, older, 'held');

    const newer = await send();
    await rouse.post(`/task/${(await ledgerOf(rouse, newer, 'held')).id}/cancel`);

    expect((await rouse.ended(older)).tasks[0].actions[0].reason).toMatch(/superseded/i);
    expect((await rouse.ended(newer)).tasks[0].actions[0].reason).toBe('Cancelled by an operator.');
    expect(await refusal(rouse.post(`/task/${superseded.id}/approve`))).toMatch(/^409 /);
    expect(pull.comments).toEqual([]);
  });

  test("never lets an earlier event's sticky comment or status replace a later one's", async () => {
    let round = 0;
    const { repo, pull, rouse, send } = await startPullReviewer(
      { policy: { hold: ['comment', 'status'], comment: { sticky: true } } },
      () => ({
        comment: { body: `Round ${++round}` },
        status: { state: 'success', description: `${round}` },
      }),
    );
    const earlier = await ledgerOf(rouse, await send(), 'held', 'held');
    const later = await ledgerOf(rouse, await send(), 'held', 'held');

    await rouse.post(`/task/${later.id}/approve`);
    await rouse.ended(later.event_id);
    await rouse.post(`/task/${earlier.id}/approve`);

    await ledgerOf(rouse, earlier.event_id, 'skipped', 'skipped');
    expect(pull.comments.map(textOf)).toEqual(['Round 2']);
    expect(repo.statuses.map(({ description }) => description)).toEqual(['2']);
  });

  test('with pending_status holds only the verdict, and never leaves the commit pending', async () => {
    const { repo, workers, rouse, send } = await startPullReviewer(
      { ...holding('status'), pending_status: true },
      () => HOLD,
    );
    async function statusesAfter(answer: unknown, operation?: string) {
      const nth = workers.calls.length + 1;
      const id = await send();
      await sleepUntil(() => repo.statuses.length === 1, 'the pending status');
      (await workers.call(nth)).finish(answer);
      if (operation) await rouse.post(`/task/${(await ledgerOf(rouse, id, 'done', 'held')).id}/${operation}`);
      await rouse.ended(id);
      return repo.statuses.splice(0).map(({ state, description }) => `${state}: ${description}`);
    }
    const verdict = { status: { state: 'success', description: 'Fine.' } };
    const notApproved = ['pending: Running.', 'error: The result was not approved.'];

    expect(await statusesAfter(verdict, 'approve')).toEqual(['pending: Running.', 'success: Fine.']);
    expect(await statusesAfter(verdict, 'reject')).toEqual(notApproved);
    expect(await statusesAfter(verdict, 'cancel')).toEqual(notApproved);
    expect(await statusesAfter(400)).toEqual([
      'pending: Running.',
      'error: The task did not finish (failed).',
    ]);
  });
});

describe('rouse approve', () => {
  const result = {
    comment: { body: 'Harmless.\r\u001b[2K\nHeld nothing\u202e', target: 'issue:7' },
    status: FULL_RESULT.status,
  };
  const worker = { policy: { hold: ['comment', 'status'], comment: { any_target: true } } };

  test('prints all that it approves, and takes the digest that rouse show gave', async () => {
    const { repo, rouse, send } = await startPullReviewer(worker, () => result);
    const other = repo.addIssue({ number: 7 });
    const cli = await cliIn(rouse.dir, clientEnv(rouse));
    const task = await ledgerOf(rouse, await send(), 'held', 'held');
    const whole = [
      '    body:\n    │ Harmless.<U+000D><U+001B>[2K\n    │ Held nothing<U+202E>\n',
      '    target.number: 7\n',
      '    subject: acme/app\n',
    ];

    const { stdout: shown } = await cli('show', task.event_id);

    for (const part of [...whole, '    context: ']) expect(shown).toContain(part);
    expect((await cli('tasks', '--state', 'held')).stdout).toContain('Held for approval: comment, status');
    const digest = /--digest (\w+)/.exec(shown)?.[1] ?? '';
    expect((await cli('reject', task.actions[1].id, '--digest', digest)).stdout).toContain(
      'status: cancelled',
    );
    expect(await cli('approve', task.id, '--digest', digest)).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('does not match that digest'),
    });

    const { code, stdout, stderr } = await cli('approve', task.id, '--json');

    expect([code, JSON.parse(stdout).id]).toEqual([0, task.id]);
    for (const part of whole) expect(stderr).toContain(part);
    await rouse.ended(task.event_id);
    expect([other.comments.length, repo.statuses]).toEqual([1, []]);
  });

  test.runIf(hasTerminal())('asks on a terminal, and approves only what it printed', async () => {
    const { repo, rouse, send, ledger } = await startPullReviewer(worker, () => result);
    repo.addIssue({ number: 7 });
    const { id, event_id, actions } = await ledgerOf(rouse, await send(), 'held', 'held');
    const approve = (answer?: () => string | Promise<string>, ...flags: string[]) =>
      runOnTerminal(['approve', id, ...flags], clientEnv(rouse), answer);

    const declined = await approve(() => '\n');
    const outdated = await approve(async () => {
      await rouse.post(`/action/${actions[1].id}/reject`);
      return 'y\n';
    });

    expect(declined).toMatchObject({ code: 1, screen: expect.stringContaining('Nothing was approved.') });
    expect(declined.screen).toMatch(/Harmless.*Approve 2 actions\?/s);
    expect(outdated).toMatchObject({ code: 1, screen: expect.stringContaining('does not match') });
    expect(await ledger(event_id)).toEqual(['comment held', 'status cancelled']);
    expect((await approve(() => 'y\n')).code).toBe(0);
    await ledgerOf(rouse, event_id, 'done', 'cancelled');

    const next = await ledgerOf(rouse, await send(), 'held', 'held');
    expect((await runOnTerminal(['approve', next.id, '--yes'], clientEnv(rouse))).code).toBe(0);
    await ledgerOf(rouse, next.event_id, 'done', 'done');
  });
});
