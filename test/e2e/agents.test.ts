import { execFile } from 'node:child_process';
import { chmod, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { AGENTS, type AgentName } from '@rouse/core';
import { describe, expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { startGitHub } from '../stand-ins/github.ts';
import { TOKENS_PER_TURN } from '../stand-ins/model-api.ts';
import { AGENT_PATH, agentClisAvailable, startApiFor } from '../support/agent-clis.ts';
import { builtPackage } from '../support/built-package.ts';
import { type Files, isolatedEnv } from '../support/project.ts';
import { startRouse } from '../support/rouse.ts';
import { tempDir } from '../support/temp-dir.ts';

const KEY = 'key-for-the-stand-in';
const PRICES = { ROUSE_INPUT_USD_PER_MTOK: '10', ROUSE_OUTPUT_USD_PER_MTOK: '100' };

const examplePath = (path: string) => fileURLToPath(new URL(`../../examples/${path}`, import.meta.url));
const readExample = (path: string) => readFile(examplePath(path), 'utf8');

/** Just under the 500 KB at which a diff is cut, with what a CLI might take for a mention or a command. */
function largeDiff() {
  const lines = Array.from({ length: 10_200 }, (_, n) => `+/** @param ${n} é 🦀 $(id) */`.padEnd(45, '.'));
  const header = ['diff --git a/big.js b/big.js', '--- /dev/null', '+++ b/big.js', '@@ -0,0 +1,10200 @@'];
  return [...header, ...lines].join('\n');
}

function reviewer(agent: AgentName) {
  return {
    name: 'reviewer',
    agent,
    docker: { token: `${agent}.work` },
    env: agent === 'claude' ? { CLAUDE_MODEL: 'claude-sonnet-4-6' } : PRICES,
    events: [
      { source: 'github', on: ['pull_request.opened'], prompt: 'Review this pull request\n\n{{.diff}}' },
    ],
  };
}

async function serve(worker: { agent: AgentName; env: object }, files: Files = {}) {
  const [hub, api] = await Promise.all([startGitHub(), startApiFor(worker.agent, KEY)]);
  onTestFinished(async () => {
    await Promise.all([hub.close(), api.close()]);
  });
  const rouse = await startRouse(
    {
      ...files,
      'workers/worker.yml': { ...worker, env: { ...worker.env, ...api.env } },
      'secrets.yml': { github: hub.secrets, tokens: { [worker.agent]: { work: KEY } } },
    },
    { env: { PATH: AGENT_PATH } },
  );
  return { hub, api, rouse, repo: hub.addRepository('acme/app') };
}

describe.runIf(agentClisAvailable())('real agents', { timeout: 180_000 }, () => {
  test.each(AGENTS)('%s gets a 500 KB prompt whole, and its prose becomes a comment', async (agent) => {
    const { hub, api, rouse, repo } = await serve(reviewer(agent));
    api.script({ text: 'The loop is off by one.' });
    const diff = largeDiff();
    const pull = repo.addPull({ diff: `${diff}\n` });

    const event = await rouse.ended(await rouse.deliver('github', hub.pullRequestDelivery(pull, 'opened')));

    const task = await rouse.taskOf(event.id, 'completed');
    expect(Buffer.byteLength(diff)).toBeGreaterThan(495_000);
    expect(api.calls[0]?.text.includes(`Review this pull request\n\n${diff}`)).toBe(true);
    expect(pull.comments.map(({ body }) => body)).toEqual([
      expect.stringMatching(/^The loop is off by one\./),
    ]);
    const turns = api.calls.length;
    expect(task).toMatchObject({
      model: api.calls[0]?.model,
      input_tokens: turns * TOKENS_PER_TURN.input,
      output_tokens: turns * TOKENS_PER_TURN.output,
      // Claude Code knows its list prices; the others are counted at the worker's.
      cost_usd: expect.closeTo(turns * (agent === 'claude' ? 0.0081 : 0.042), 6),
    });
    expect(await rouse.logs(task.id)).toContain(`${agent} started`);
    expect(api.strays).toEqual([]);
  });

  test.each(AGENTS)("%s's error fails the task with its cause and its cost", async (agent) => {
    const { hub, api, rouse, repo } = await serve(reviewer(agent));
    api.script({ tool: 'no_such_tool', input: {} }, { status: 400, message: 'The tea is cold' });
    const pull = repo.addPull({});

    const event = await rouse.ended(await rouse.deliver('github', hub.pullRequestDelivery(pull, 'opened')));

    const task = await rouse.taskOf(event.id, 'failed');
    expect(task.error).toContain('The tea is cold');
    expect(task.cost_usd).toBeGreaterThan(0);
    expect(pull.comments).toEqual([]);
  });

  test('the triage example labels an issue in silence, within its policy', async () => {
    const { hub, api, rouse, repo } = await serve(
      parse(await readExample('issue-triage/workers/triager.yml')),
      {
        'rouse.yaml': await readExample('issue-triage/rouse.yaml'),
        'context/AGENTS.md': await readExample('issue-triage/context/AGENTS.md'),
      },
    );
    const labels = { add: ['bug', 'approved'], remove: [] };
    api.script({ answer: { output: 'A crash.', post_comment: false, labels } });
    const issue = repo.addIssue({ association: 'MEMBER' });

    await rouse.ended(await rouse.deliver('github', hub.issueDelivery(issue, 'opened')));

    expect(api.calls[0]?.text).toContain('Use only these: ["bug","enhancement","question","needs-info"]');
    expect(api.calls[0]?.text).toContain('a bug report that lacks the version');
    expect(issue.labels).toEqual(['bug']);
    expect(issue.comments).toEqual([]);
  });
});

test.each([
  'pr-review',
  'line-review',
  'issue-to-pr',
  'nightly-chore',
  'issue-triage',
  'slack-assistant',
  'nightly-report',
])(
  'the example %s validates without a warning, given the secrets that the list of examples shows',
  async (name) => {
    const [, secrets = ''] = /```yaml\n(# secrets\.yml.*?)```/s.exec(await readExample('README.md')) ?? [];
    const home = tempDir({ '.rouse/secrets.yml': secrets });
    await chmod(join(home, '.rouse/secrets.yml'), 0o600);

    const argv = [(await builtPackage()).entry('rouse'), 'validate', examplePath(name)];
    const { stdout, stderr } = await promisify(execFile)(process.execPath, argv, { env: isolatedEnv(home) });

    expect(stdout + stderr).not.toMatch(/warning:/);
  },
);
