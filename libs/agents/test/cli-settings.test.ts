import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { AGENT_PATH, agentClisAvailable } from '../../../test/support/agent-clis.ts';
import { KEY, NO_NAMESPACES_BWRAP, setUp, writeFiles } from './harness.ts';

const OAUTH_TOKEN = 'sk-ant-oat01-for-the-stand-in';

describe.runIf(agentClisAvailable())("each CLI's own settings", { timeout: 180_000 }, () => {
  test('Claude Code takes an OAuth token, in a checkout too', async () => {
    const { api, run } = await setUp('claude', OAUTH_TOKEN);
    api.script({ text: 'Hello.' });

    const { result } = await run('Hello', { ROUSE_CHECKOUT: '1' });

    expect(result.output).toBe('Hello.');
    expect(api.strays).toEqual([]);
  });

  test('Claude Code needs no key when it is logged in', async () => {
    const { api, run, home } = await setUp('claude', OAUTH_TOKEN);
    const login = {
      accessToken: OAUTH_TOKEN,
      expiresAt: Date.now() + 86_400_000,
      scopes: ['user:inference'],
    };
    writeFiles(home, { '.claude/.credentials.json': { claudeAiOauth: login } });
    api.script({ text: 'Hello.' });

    const { result } = await run('Hello', { ROUSE_CHECKOUT: '1', CLAUDE_CODE_OAUTH_TOKEN: undefined });

    expect(result.output).toBe('Hello.');
  });

  test("Claude Code is the default, and follows mecha's variables", async () => {
    const { api, run } = await setUp('claude');
    api.script({ text: 'Arr.' });
    const env = {
      CLAUDE_MODEL: 'claude-sonnet-4-6',
      CLAUDE_EFFORT: 'low',
      CLAUDE_SYSTEM_PROMPT: '- Talk like a pirate.',
      CLAUDE_PERMISSION_MODE: 'default',
      CLAUDE_DISALLOWED_TOOLS: 'Write,Edit',
    };

    await run('Hello', env, []);

    const [call] = api.calls;
    expect(call?.body).toMatchObject({ model: 'claude-sonnet-4-6', output_config: { effort: 'low' } });
    expect(call?.text).toContain('- Talk like a pirate.');
    expect(call?.tools).toContain('Bash');
    expect(call?.tools).not.toContain('Write');
  });

  test.each([
    [{ CLAUDE_MAX_TURNS: '2' }, /maximum number of turns/],
    [{ CLAUDE_MAX_BUDGET_USD: '0.01' }, /maximum budget/],
  ])('Claude Code fails at the limit %o, with its cost', async (limit, cause) => {
    const { api, run, workDir } = await setUp('claude');
    api.script({ tool: 'Read', input: { file_path: join(workDir, 'notes.txt') } });

    const { exitCode, lastLine, result } = await run('Read for ever', limit);

    expect(exitCode).toBe(1);
    expect(lastLine).toMatch(cause);
    expect(result.metadata.cost_usd).toBeGreaterThan(0.01);
  });

  test('a setting that the CLI refuses is named in the last line', async () => {
    const { run } = await setUp('claude');

    const { lastLine } = await run('Hello', { CLAUDE_PERMISSION_MODE: 'reckless' });

    expect(lastLine).toMatch(/^claude: exit code 1: .*reckless/);
  });

  test('Codex needs no key when it is logged in, and follows CODEX_EFFORT', async () => {
    const { api, run, home } = await setUp('codex');
    writeFiles(home, { '.codex/auth.json': { OPENAI_API_KEY: KEY } });
    api.script({ text: 'Hello.' });

    const { result } = await run('Hello', { CODEX_API_KEY: undefined, CODEX_EFFORT: 'high' });

    expect(result.output).toBe('Hello.');
    expect(api.calls[0]?.body).toMatchObject({ reasoning: { effort: 'high' } });
  });

  test('Codex is given a schema that strict mode takes, with every action allowed', async () => {
    const { api, run } = await setUp('codex');
    api.script({ text: 'Hello.' });
    const actions = { comment: { anyTarget: true }, status: {}, labels: { blocked: [] }, commit: {} };

    await run('Hello', { ROUSE_AGENT_ACTIONS: JSON.stringify(actions) });

    expect(api.calls[0]?.schema).toMatchObject({
      required: ['output', 'post_comment', 'comment_target', 'status', 'labels', 'commit'],
    });
  });

  test('Codex answers without a shell where its sandbox cannot start, and the log says so', async () => {
    const { api, run, root, seen } = await setUp('codex');
    writeFiles(root, { 'bin/bwrap': NO_NAMESPACES_BWRAP });
    chmodSync(join(root, 'bin/bwrap'), 0o755);
    api.script({ tool: 'exec_command', input: { cmd: 'cat notes.txt' } }, { text: 'Hello.' });

    const { result, log } = await run('Hello', { PATH: `${root}/bin:${AGENT_PATH}` });

    expect(result.output, log).toBe('Hello.');
    expect(log).toMatch(/No permissions to create new namespace.*CODEX_SANDBOX_MODE/);
    expect(seen().includes('Notes inside.')).toBe(false);
  });

  test("Gemini CLI uses its user's own key, and is offered only tools that read", async () => {
    const { api, run, home } = await setUp('gemini');
    writeFiles(home, {
      '.gemini/.env': `GEMINI_API_KEY=${KEY}\n`,
      '.gemini/settings.json': { security: { auth: { selectedType: 'gemini-api-key' } } },
    });
    api.script({ text: 'Hello.' });

    const { result } = await run('Hello', { GEMINI_API_KEY: undefined });

    expect(result.output).toBe('Hello.');
    expect(api.calls[0]?.tools.toSorted()).toEqual(['glob', 'grep_search', 'list_directory', 'read_file']);
  });

  test('the prompt file wins over stdin', async () => {
    const { api, run, root, seen } = await setUp('claude');
    writeFiles(root, { prompt: 'From the file' });
    api.script({ text: 'Hello.' });

    await run('From stdin', { ROUSE_PROMPT_FILE: join(root, 'prompt') });

    expect(seen()).toContain('From the file');
    expect(seen()).not.toContain('From stdin');
  });
});
