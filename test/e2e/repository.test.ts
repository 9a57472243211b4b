import { expect, onTestFinished, test } from 'vitest';
import { startGitHub } from '../stand-ins/github.ts';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { startWorkers } from '../support/endpoint-worker.ts';
import { startHub, textOf } from '../support/github-project.ts';
import { available, hasProgram } from '../support/needs.ts';
import { startPullReviewer } from '../support/pull-reviewer.ts';
import { startRouse } from '../support/rouse.ts';

const ALERT = { title: 'The disk is full', body: 'At 03:00. @acme/everyone', labels: ['bug', 'deploy'] };

test("an alert's issue goes to the rule's repository, once while it is open, and its reply goes where it would have", async () => {
  const { hub, repo } = await startHub();
  const log = hub.addRepository('acme/ops').addIssue();
  const workers = await startWorkers(() => ({ issue: ALERT, comment: { body: 'Filed.' } }));
  const rule = {
    repository: { source: 'github', repo: repo.fullName },
    respond_to: { source: 'github', repo: 'acme/ops', number: log.number },
  };
  const policy = { issue: { allow: true }, labels: { blocked: ['deploy'] } };
  const rouse = await startRouse({
    ...workers.files({ w: { ...onTest(rule), policy, max_concurrent: 3 } }),
    ...TEST_SOURCE,
    'secrets.yml': { github: hub.secrets },
  });
  hub.inject({ kind: 'drop-answer' }, { on: /^POST .*\/issues$/ });

  const ids = await Promise.all([rouse.emit(), rouse.emit(), rouse.emit()]);
  const events = await Promise.all(ids.map(rouse.ended));

  expect(repo.items).toMatchObject([{ title: ALERT.title, labels: ['bug'], comments: [{}, {}] }]);
  expect(repo.items[0].body).not.toMatch(/(^|\s)@acme\/everyone/);
  expect(log.comments.map(textOf)).toEqual(
    Array(3).fill(expect.stringMatching(/^\*\*Issue:\*\* <https:\S+>\n\nFiled\.$/)),
  );
  expect(events[0].tasks[0].actions[0].reason).toContain('"deploy" is in policy.labels.blocked');
});

test('an issue is denied until its policy allows it, and skipped where the event has no repository', async () => {
  const workers = await startWorkers(() => ({ issue: ALERT }));
  const rouse = await startRouse({
    ...workers.files({ off: onTest(), on: { ...onTest(), policy: { issue: { allow: true } } } }),
    ...TEST_SOURCE,
  });

  const { tasks } = await rouse.ended(await rouse.emit());

  expect(Object.fromEntries(tasks.map(({ worker_name, actions }) => [worker_name, actions]))).toMatchObject({
    off: [{ state: 'denied', reason: 'policy.issue.allow is false.' }],
    on: [{ state: 'skipped', reason: expect.stringContaining('give the rule a repository') }],
  });
});

test.runIf(available('git', hasProgram('git')))(
  "a rule's ref is what is checked out, and the base of its pull request",
  async () => {
    const hub = await startGitHub();
    onTestFinished(hub.close);
    const repo = hub.addGitRepository('acme/shop', { version: '1\n' });
    repo.git.commit({ version: '2\n' }, { ref: 'next' });
    const result = JSON.stringify({ pull_request: { title: 'Copy the version' } });
    const rouse = await startRouse({
      ...TEST_SOURCE,
      'workers/w.yml': {
        command: ['sh', '-c', `cp version copy; echo '${result}'`],
        checkout: true,
        policy: { pull_request: { allow: true } },
        ...onTest({ repository: { source: 'github', repo: 'acme/shop', ref: 'next' } }),
      },
      'secrets.yml': { github: hub.secrets },
    });

    await rouse.ended(await rouse.emit());

    expect(repo.pulls).toMatchObject([{ baseBranch: 'next' }]);
    expect(repo.git.read(repo.pulls[0].headBranch, 'copy').toString()).toBe('2\n');
  },
);

test.runIf(available('git', hasProgram('git')))(
  'a comment does not claim edits for which no pull request was asked',
  async () => {
    const hub = await startGitHub();
    onTestFinished(hub.close);
    const issue = hub.addGitRepository('acme/shop', { 'add.js': 'a - b\n' }).addIssue();
    const worker = (allow: boolean) => ({
      command: ['sh', '-c', `echo 'a + b' >add.js; echo Fixed, with allow: ${allow}.`],
      checkout: true,
      reply: 'output',
      policy: { pull_request: { allow } },
      events: [{ source: 'github', on: 'issues.opened', prompt: 'Fix it.' }],
    });
    const rouse = await startRouse({
      'workers/fixer.yml': worker(true),
      'workers/builder.yml': worker(false),
      'secrets.yml': { github: hub.secrets },
    });

    await rouse.ended(await rouse.deliver('github', hub.issueDelivery(issue, 'opened')));

    expect(issue.comments.map(textOf).sort()).toEqual([
      expect.stringMatching(/^\*\*Nothing was pushed.*allow: true\.$/s),
      'Fixed, with allow: false.',
    ]);
  },
);

test('an issue that is opened only after the comment went out is linked in a second comment', async () => {
  const result = { issue: { title: 'Later' }, comment: { body: 'Filed.' } };
  const { hub, pull, rouse, send } = await startPullReviewer(
    { policy: { issue: { allow: true } } },
    () => result,
  );
  hub.inject({ kind: 'fail', status: 403 }, { on: /^POST .*\/issues$/ });
  const id = await send();
  const { tasks } = await rouse.eventWhen(id, (event) => event.tasks[0]?.actions[1]?.state === 'done');

  await rouse.post(`/task/${tasks[0].id}/retry`);
  await rouse.ended(id);

  expect(pull.comments.map(textOf)).toEqual([
    '**No issue was opened.** The task says why.\n\nFiled.',
    expect.stringMatching(/^\*\*Issue:\*\* <\S+\/issues\/2>$/),
  ]);
});
