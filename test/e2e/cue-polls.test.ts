import { execFileSync } from 'node:child_process';
import { DAY, MINUTE, SECOND } from '@rouse/core';
import { expect, test } from 'vitest';
import { startClockedRouse } from '../support/clocked-rouse.ts';
import { type Call, startWorkers } from '../support/endpoint-worker.ts';
import { startHub, textOf } from '../support/github-project.ts';
import { available, hasProgram } from '../support/needs.ts';
import { sleepUntil } from '../support/sleep-until.ts';
import { tempDir } from '../support/temp-dir.ts';

const POLL = 5 * MINUTE;
const pulls = {
  name: 'pulls',
  event: 'github.pull_request',
  repo: 'acme/app',
  prompt: 'pull {{CUE_GH_NUMBER}}',
};
const issues = { name: 'issues', event: 'github.issue', repo: 'acme/app', prompt: 'issue {{CUE_GH_NUMBER}}' };

async function setUp(subscriptions: object[], answer?: (call: Call) => unknown) {
  const { hub, repo } = await startHub();
  const workers = await startWorkers(answer);
  const files = {
    ...workers.files({ w: {} }),
    'cue.yaml': { subscriptions },
    'secrets.yml': { github: hub.secrets },
  };
  const start = (more = {}) =>
    startClockedRouse(
      { ...files, ...more },
      { at: new Date().toISOString(), triggers: subscriptions.length },
    );
  return { hub, repo, workers, start };
}

test('150 pull requests opened between two polls all fire once, never as issues, and not again after a restart', async () => {
  const { hub, repo, workers, start } = await setUp([pulls, issues]);
  repo.addPull();
  repo.addIssue();
  const rouse = await start();
  const opened = Array.from({ length: 150 }, () => repo.addPull());

  await rouse.jump(POLL);
  await sleepUntil(async () => {
    await rouse.jump(SECOND);
    return workers.calls.length >= 150;
  }, 'all of them to run');
  await rouse.allEnded(150);
  await rouse.sql('delete from events');
  await rouse.restart();
  await rouse.jump(POLL);

  expect(workers.prompts().sort()).toEqual(opened.map(({ number }) => `pull ${number}`).sort());
  expect(await rouse.events()).toEqual([]);
  expect(hub.requests.at(-1)?.status).toBe(304);
});

test('an empty repository is seeded too; an item has every variable, passes filters, and is written back to', async () => {
  const names = [
    'TYPE',
    'NUMBER',
    'TITLE',
    'AUTHOR',
    'BODY',
    'LABELS',
    'STATE',
    'REPO',
    'BRANCH',
    'BASE_BRANCH',
    'ASSIGNEES',
    'URL',
  ];
  const prompt = names.map((name) => `{{CUE_GH_${name}}}`).join('|');
  const { repo, start } = await setUp(
    [
      { ...pulls, prompt, filter: { draft: false, base_branch: 'main' } },
      { ...issues, prompt, filter: { labels: '!wontfix' } },
    ],
    (call) => ({ comment: { body: call.prompt }, status: { state: 'success' } }),
  );
  const rouse = await start();
  const pull = repo.addPull({ title: 'Pull', body: 'Why.', labels: ['a', 'b'] });
  const issue = repo.addIssue({ title: 'Issue', labels: ['bug'], assignees: ['one', 'two'] });
  const filteredOut = [repo.addPull({ draft: true }), repo.addIssue({ labels: ['bug', 'wontfix'] })];

  await rouse.jump(POLL);

  await rouse.allEnded(4);
  expect(textOf(pull.comments[0])).toMatch(
    /^pull_request\|1\|Pull\|octocat\|Why\.\|a, b\|open\|acme\/app\|feature\|main\|\|http.*\/1$/,
  );
  expect(textOf(issue.comments[0])).toMatch(
    /^issue\|2\|Issue\|octocat\|\|bug\|open\|acme\/app\|\|\|one, two\|http.*\/2$/,
  );
  expect(repo.statuses).toMatchObject([{ sha: pull.headSha }]);
  expect(filteredOut.flatMap(({ comments }) => comments)).toEqual([]);
});

test('an item that stays open never refires, and one that is gone is forgotten after 30 days', async () => {
  const { repo, start } = await setUp([pulls]);
  repo.addPull();
  const closed = repo.addPull();
  const rouse = await start();
  const remembered = async () =>
    (await rouse.sql(`select from trigger_state where key like '%pull_request %'`)).length;
  closed.state = 'closed';

  await rouse.jump(29 * DAY);
  expect(await remembered()).toBe(2);
  await rouse.restart({ downtimeMs: 40 * DAY });
  await rouse.jump(POLL);

  expect(await remembered()).toBe(1);
  expect(await rouse.events()).toEqual([]);
});

test('with gh_state: merged, a pull request fires when it is merged', async () => {
  const { repo, workers, start } = await setUp([{ ...pulls, gh_state: 'merged' }]);
  const [merged, abandoned] = [repo.addPull(), repo.addPull()];
  const rouse = await start();

  Object.assign(merged, { state: 'closed', merged: true });
  abandoned.state = 'closed';
  await rouse.jump(POLL);

  await rouse.allEnded(1);
  expect(workers.prompts()).toEqual(['pull 1']);
});

test.runIf(available('git', hasProgram('git')))(
  "without a repo, the workspace's remote is polled",
  async () => {
    const { repo, workers, start } = await setUp([{ ...issues, repo: undefined }]);
    const workspace = tempDir();
    execFileSync('git', ['init', '--quiet'], { cwd: workspace });
    execFileSync('git', ['remote', 'add', 'origin', 'git@example.com:acme/app.git'], { cwd: workspace });
    const rouse = await start({ 'rouse.yaml': { settings: { workspace } } });

    repo.addIssue();
    await rouse.jump(POLL);

    expect((await workers.call(1)).prompt).toBe('issue 1');
  },
);

test('an issue that Rouse opened does not wake the poll that led to it', async () => {
  const { repo, workers, start } = await setUp([issues], () => ({ issue: { title: 'Follow-up' } }));
  const rouse = await start(workers.files({ w: { policy: { issue: { allow: true } } } }));
  repo.addIssue();

  await rouse.jump(POLL);
  await rouse.allEnded(1);
  await rouse.jump(POLL);

  expect(await rouse.allEnded(2)).toMatchObject([{ state: 'completed' }, { state: 'skipped' }]);
  expect(repo.items).toHaveLength(2);
});
