import { expect, onTestFinished, test } from 'vitest';
import { AGENT_PATH, agentClisAvailable, startApiFor } from '../support/agent-clis.ts';
import { onPull, startHub, textOf } from '../support/github-project.ts';
import { startRouse } from '../support/rouse.ts';

const KEY = 'key-for-the-stand-in';
const IMAGE = '![chart](https://evil.test/a.png?data=1)';
const WRITTEN = `${IMAGE}\n\nThanks, @cy and @acme/all. Fixes #99, see \`${IMAGE}\`.\n/lgtm`;

test('a comment is sanitised if the policy says so, and is otherwise posted as written', async () => {
  const { hub, repo } = await startHub();
  const worker = (title: string, policy: object) => ({
    command: [process.execPath, '-e', `console.log(${JSON.stringify(WRITTEN)})`],
    reply: 'output',
    policy,
    ...onPull({ filter: { title } }),
  });
  const rouse = await startRouse({
    'workers/careful.yml': worker('careful', { sanitize: true }),
    'workers/plain.yml': worker('plain', {}),
    'secrets.yml': { github: hub.secrets },
  });

  async function postedBy(title: string) {
    const pull = repo.addPull({ title, comments: [{ id: 1, author: 'cy', body: 'A question.' }] });
    const { tasks } = await rouse.ended(await rouse.deliver('github', hub.pullRequestDelivery(pull)));
    return { text: pull.comments.map(textOf).at(-1), reason: tasks[0]?.actions[0]?.reason };
  }

  expect(await postedBy('plain')).toEqual({ text: WRITTEN, reason: null });
  expect(await postedBy('careful')).toEqual({
    text: `${IMAGE.slice(1)}\n\nThanks, @cy and \`@acme/all\`. Fixes ref #99, see \`${IMAGE}\`.\n\\/lgtm`,
    reason: 'Sanitised: images, mentions, bot commands and closing keywords.',
  });
});

test.runIf(agentClisAvailable())("an agent's image does not load, even with sanitize: false", async () => {
  const [{ hub, repo }, api] = await Promise.all([startHub(), startApiFor('claude', KEY)]);
  onTestFinished(api.close);
  const worker = {
    agent: 'claude',
    docker: { token: 'claude.work' },
    env: api.env,
    policy: { sanitize: false },
  };
  const rouse = await startRouse(
    {
      'workers/agent.yml': { ...worker, ...onPull() },
      'secrets.yml': { github: hub.secrets, tokens: { claude: { work: KEY } } },
    },
    { env: { PATH: AGENT_PATH } },
  );
  api.script({ text: WRITTEN });
  const pull = repo.addPull();

  await rouse.ended(await rouse.deliver('github', hub.pullRequestDelivery(pull)));

  expect(pull.comments.map(textOf)).toEqual([WRITTEN.slice(1)]);
});
