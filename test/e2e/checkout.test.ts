import { existsSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { startGitServer } from '../stand-ins/git-server.ts';
import { onPull, startHub, textOf } from '../support/github-project.ts';
import { available, hasProgram } from '../support/needs.ts';
import { startRouse } from '../support/rouse.ts';

const KEY = 'sk-ant-api03-the-workers-own-key';

test.runIf(available('git', hasProgram('git')))(
  "a worker that prints all it can see of a fork's checkout posts no secret",
  async () => {
    const { hub, repo } = await startHub();
    const git = await startGitServer({ token: hub.readToken });
    onTestFinished(git.close);
    git.commit('acme/app', { 'file.txt': 'the base' });
    const headSha = git.commit('acme/app', { 'file.txt': 'the fork' }, 'refs/pull/1/head');
    const pull = repo.addPull({ headSha, fork: 'stranger/app' });
    const command = [
      'sh',
      '-c',
      'pwd; cat file.txt; echo; git rev-list --count HEAD; cat .git/config; env; env >&2',
    ];
    const rouse = await startRouse(
      {
        'workers/w.yml': {
          name: 'w',
          command,
          checkout: true,
          token: 'claude.work',
          reply: 'output',
          ...onPull(),
        },
        'secrets.yml': {
          github: { ...hub.secrets, read_token: hub.readToken },
          tokens: { claude: { work: KEY } },
        },
      },
      { args: ['--only', 'ingress,matcher,responder,console'] },
    );
    // The clone's host follows from api_url, and here the API and git are two servers.
    await rouse.spawn('dispatcher', { env: { ROUSE_GITHUB_API_URL: git.url } });

    const { tasks } = await rouse.ended(await rouse.deliver('github', hub.pullRequestDelivery(pull)));

    const posted = textOf(pull.comments[0]);
    const [folder, content, commits] = posted.split('\n');
    expect([content, commits, existsSync(folder)]).toEqual(['the fork', '1', false]);
    // One mask only: the other secrets were not hidden from the post, but never given to the worker.
    expect(posted.match(/\S*\*\*\*/g)).toEqual(['ANTHROPIC_API_KEY=***']);
    const everything = posted + (await rouse.logs(tasks[0].id)) + rouse.output();
    for (const secret of [KEY, hub.token, hub.readToken, hub.webhookSecret])
      expect(everything).not.toContain(secret);
  },
);
