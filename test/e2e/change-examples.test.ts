import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startGitHub } from '../stand-ins/github.ts';
import { BOT, itemNoteHook, PROJECT, startGitLab, USERS } from '../stand-ins/gitlab.ts';
import { AGENT_PATH, agentClisAvailable, startApiFor } from '../support/agent-clis.ts';
import { fixAndAmend, fixerWorker, SHOP_FILES } from '../support/fixer.ts';
import { available, hasProgram, repositoryRoot } from '../support/needs.ts';
import { signed } from '../support/platform-hooks.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';

const KEY = 'key-for-the-stand-in';
const tokens = { claude: { work: KEY } };
const options = { env: { PATH: AGENT_PATH } };

async function startModel() {
  const model = await startApiFor('claude', KEY);
  onTestFinished(model.close);
  return model;
}

describe.runIf(agentClisAvailable() && available('git', hasProgram('git')))(
  'the real Claude Code',
  { timeout: 300_000 },
  () => {
    test('turns a GitLab issue into a merge request and then amends it, as a process', async () => {
      const model = await startModel();
      const gitlab = await startGitLab({ token: 'glpat-write-token' });
      onTestFinished(gitlab.close);
      const project = gitlab.addGitProject(PROJECT, SHOP_FILES);
      const issue = project.addIssue({ title: 'add() subtracts' });
      const secrets = {
        api_url: gitlab.apiUrl,
        token: 'glpat-write-token',
        webhook_secret: 'the-hook-secret',
      };
      const rouse = await startRouse(
        { 'workers/fixer.yml': fixerWorker(model), 'secrets.yml': { gitlab: secrets, tokens } },
        options,
      );
      const commentOn = (item: typeof issue, body: string) => {
        const note = project.addNote(item, { author: USERS.developer, body });
        return rouse.deliver('gitlab', signed('gitlab', secrets, itemNoteHook(project, item, note)));
      };

      await fixAndAmend(rouse, model, {
        git: project.git,
        commentOnIssue: (body) => commentOn(issue, body),
        commentOnRequest: (body) => commentOn(project.mergeRequests[0], body),
        requests: () => project.mergeRequests.map(({ sourceBranch }) => sourceBranch),
        replies: () => project.notes.filter(({ author }) => author.id === BOT.id).map(({ body }) => body),
      });

      expect(project.mergeRequests).toMatchObject([{ title: 'Draft: Fix add()' }]);
    });

    test('does the nightly chore in the repository that its rule names', async () => {
      const model = await startModel();
      const hub = await startGitHub();
      onTestFinished(hub.close);
      const repo = hub.addGitRepository('acme/shop', SHOP_FILES);
      const read = (path: string) =>
        parse(readFileSync(join(repositoryRoot, 'examples/nightly-chore', path), 'utf8'));
      const worker = read('workers/docs-keeper.yml');
      const issue = { title: 'The code contradicts its docs', body: 'add() subtracts.', labels: ['bug'] };
      model.script(
        { tool: 'Write', input: { file_path: 'docs/add.md', content: 'Adds.\n' } },
        {
          answer: {
            output: 'Done.',
            pull_request: { title: 'Document add()', body: '' },
            issue,
          },
        },
      );
      // The schedule ticks within a second, and the budget lets only its first task run.
      const [{ name, subject }] = read('rouse.yaml').triggers;
      const rouse = await startRouse(
        {
          'rouse.yaml': { triggers: [{ name, subject, interval: '1s' }] },
          'workers/docs-keeper.yml': { ...worker, env: model.env, budget: { tasks_per_hour: 1 } },
          'secrets.yml': { github: hub.secrets, tokens },
        },
        options,
      );

      const [ended] = await sleepUntil(
        async () => {
          const events = (await rouse.events()).filter(({ state }) => /completed|failed/.test(state));
          return events.length > 0 && events;
        },
        { what: 'the first tick to end', timeoutMs: 120_000 },
      );

      expect((await rouse.event(ended.id)).tasks[0].actions).toMatchObject([
        { kind: 'issue', state: 'done' },
        { kind: 'pull_request', state: 'done' },
      ]);
      expect(repo.items).toMatchObject([
        { title: issue.title, labels: ['bug'] },
        { title: 'Document add()', baseBranch: 'main', labels: ['docs'] },
      ]);
      expect(repo.git.read(repo.pulls[0].headBranch, 'docs/add.md').toString()).toBe('Adds.\n');
    });
  },
);
