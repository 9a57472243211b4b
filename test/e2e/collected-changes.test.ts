import { describe, expect, onTestFinished, test } from 'vitest';
import { startAnthropic } from '../stand-ins/anthropic.ts';
import { AGENT_PATH, agentClisAvailable } from '../support/agent-clis.ts';
import { onTest, TEST_SOURCE } from '../support/api.ts';
import { startHub } from '../support/github-project.ts';
import { available, hasProgram } from '../support/needs.ts';
import { startRouse } from '../support/rouse.ts';

const KEY = 'sk-ant-api03-the-workers-own-key';
const repository = { source: 'github', repo: 'acme/shop', ref: 'next' };

describe.runIf(available('git', hasProgram('git')))('a checkout', () => {
  test("of a rule's repository has its unused edits reported and kept, without any secret", async () => {
    const { hub } = await startHub();
    hub.addGitRepository('acme/shop', { file: 'main\n' }).git.commit({ file: 'next\n' }, { ref: 'next' });
    const running = (prompt: string, more: object = {}) => ({
      command: ['sh'],
      checkout: true,
      ...onTest({ prompt, repository }),
      ...more,
    });
    const summarised = { event: 'app.startup', agent_id: 'twice', repository };
    const rouse = await startRouse({
      ...TEST_SOURCE,
      'workers/reads.yml': running('cat file'),
      'workers/edits.yml': running('echo more >>file'),
      'workers/fails.yml': running('echo more >>file; exit 1'),
      'workers/leaks.yml': running('echo $ANTHROPIC_API_KEY >>file', { token: 'claude.work' }),
      'workers/twice.yml': { command: ['sh', '-c', 'head -n 1 | sh'], checkout: true },
      'cue.yaml': {
        subscriptions: [
          { name: 's', ...summarised, prompt: 'echo first >>file', output_prompt: 'echo second >>file' },
        ],
      },
      'secrets.yml': { github: hub.secrets, tokens: { claude: { work: KEY } } },
    });

    await rouse.emit();
    await rouse.allEnded(1, 'source=test');
    await rouse.allEnded(1, 'type=app.startup');

    const tasks = await rouse.tasks();
    async function ending(name: string) {
      const { id, state, reason } = await rouse.task(
        tasks.find(({ worker_name }) => worker_name === name)?.id ?? '',
      );
      const response = await rouse.request(`/task/${id}/patch`);
      return `${state}: ${reason ?? ''}\n${response.ok ? await response.text() : ''}`;
    }
    expect(await ending('reads')).toBe('completed: \n');
    expect(await ending('edits')).toMatch(
      /^completed: It changed 1 file, but policy.pull_request.allow is false. .* --patch\n.* next\n\+more\n$/s,
    );
    expect(await ending('fails')).toMatch(/^failed: .* but did not complete.*\+more\n$/s);
    expect(await ending('leaks')).toMatch(/^completed: .* holds a secret .*\+\*\*\*\n$/s);
    expect(await ending('twice')).toMatch(
      /^completed: .*Only the first run's change is kept.* next\n\+first\n$/s,
    );
  });

  test("for a comment has the pull request's base, and a listed submodule through a token of its own", async () => {
    const { hub } = await startHub();
    const library = hub.addGitRepository('acme/lib', { code: 'library\n' });
    const shop = hub.addGitRepository('acme/shop', {
      '.gitmodules': '[submodule "lib"]\npath = lib\nurl = git@127.0.0.1:acme/lib.git\n',
      lib: { submodule: library.git.sha('main') ?? '' },
    });
    const pull = shop.addPull({ files: { proposed: 'x' } });
    shop.git.commit({ later: 'x' });
    const prompt = `for base in ${pull.baseSha} origin/main main $ROUSE_BASE; do git diff --name-only $base...HEAD; done; cat lib/code`;
    const rouse = await startRouse({
      'workers/w.yml': {
        command: ['sh'],
        checkout: { submodules: ['acme/lib'] },
        events: [{ source: 'github', on: 'issue_comment.created', prompt }],
      },
      'secrets.yml': { github: hub.appSecrets() },
    });

    const event = await rouse.deliver(
      'github',
      hub.commentDelivery(pull, { author: 'octocat', body: 'Look' }),
    );

    const { result } = await rouse.taskOf(event, 'completed');
    expect(result?.output).toBe(`${'proposed\n'.repeat(4)}library`);
  });

  test.runIf(agentClisAvailable())(
    "lets an agent ask only for what a rule's repository can take",
    async () => {
      const { hub } = await startHub();
      hub.addGitRepository('acme/shop', { file: 'text' }).git.commit({}, { ref: 'next' });
      const api = await startAnthropic({ key: KEY });
      onTestFinished(api.close);
      api.script({ answer: { output: 'Nothing to do.', issue: null, pull_request: null } });
      const allow = { allow: true };
      const files = {
        ...TEST_SOURCE,
        'workers/w.yml': {
          agent: 'claude',
          token: 'claude.work',
          env: api.env,
          checkout: true,
          policy: { pull_request: allow, issue: allow, review: allow },
          ...onTest({ prompt: 'Tidy up', repository }),
        },
        'secrets.yml': { github: hub.secrets, tokens: { claude: { work: KEY } } },
      };
      const rouse = await startRouse(files, { env: { PATH: AGENT_PATH } });

      await rouse.taskOf(await rouse.emit(), 'completed');

      expect(api.calls[0]?.schema).toMatchObject({ required: ['output', 'issue', 'pull_request'] });
      expect(api.calls[0]?.tools).toContain('Edit');
    },
  );
});
