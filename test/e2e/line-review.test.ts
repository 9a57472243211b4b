import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { parse } from 'yaml';
import { AGENT_PATH, agentClisAvailable, startApiFor } from '../support/agent-clis.ts';
import { available, hasProgram, repositoryRoot } from '../support/needs.ts';
import { CHANGED, pullOnGitHub } from '../support/reviewed-pull.ts';
import { startRouse } from '../support/rouse.ts';

const KEY = 'key-for-the-stand-in';

test.runIf(agentClisAvailable() && available('git', hasProgram('git')))(
  'the line-review example comments on a line with the real Claude Code, and resolves that after the next push',
  async () => {
    const [pull, api] = await Promise.all([pullOnGitHub(), startApiFor('claude', KEY)]);
    onTestFinished(api.close);
    const worker = parse(
      readFileSync(join(repositoryRoot, 'examples/line-review/workers/reviewer.yml'), 'utf8'),
    );
    const rouse = await startRouse(
      {
        'workers/reviewer.yml': { ...worker, env: { ...worker.env, ...api.env } },
        'secrets.yml': { github: pull.secrets, tokens: { claude: { work: KEY } } },
      },
      { env: { PATH: AGENT_PATH } },
    );
    async function push(review: object) {
      const before = api.calls.length;
      const answer = { body: '', verdict: 'comment', comments: [], resolved: [], ...review };
      api.script({ answer: { output: 'Reviewed.', review: answer } });
      const { state } = await rouse.ended(await rouse.deliver('github', pull.delivery()));
      expect(state).toBe('completed');
      return api.calls[before].text;
    }

    const body = 'Do not eval. ![x](https://a.example/leak)';
    const suggestion = 'run("![x](https://a.example/kept)")';
    const first = await push({
      comments: [{ path: 'app.js', line: 5, start_line: null, side: null, body, suggestion }],
    });

    expect(first).toContain('+eval(thirty)');
    expect(first).not.toContain('Your earlier findings');
    const [{ at, text }] = pull.threads();
    expect(at).toBe('app.js:5');
    expect(text).not.toContain(body);
    expect(text).toContain(`\`\`\`suggestion\n${suggestion}\n\`\`\``);

    pull.commit({ 'app.js': CHANGED.replace('eval(five)', 'run(five)') });
    const tag = /finding=(\S+)/.exec(pull.pull.reviewComments[0].body)?.[1] ?? '';
    const { id } = JSON.parse(Buffer.from(tag, 'base64url').toString());
    const second = await push({ resolved: [id] });

    expect(second).toContain(`- ${id} (open) "app.js", line 5`);
    expect(second).toContain('+run(five)');
    expect(second).not.toContain('+eval(thirty)');
    expect(pull.threads()).toMatchObject([{ resolved: true }]);
    expect([pull.summaries().length, pull.pull.comments]).toEqual([1, []]);
  },
);
