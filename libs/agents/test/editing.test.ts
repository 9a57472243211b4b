import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { resultFields } from '@rouse/actions';
import { AGENTS, type AgentName } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import type { Turn } from '../../../test/stand-ins/model-api.ts';
import { AGENT_PATH, agentClisAvailable } from '../../../test/support/agent-clis.ts';
import { available, hasProgram } from '../../../test/support/needs.ts';
import { NO_NAMESPACES_BWRAP, setUp, writeFiles } from './harness.ts';

interface Cli {
  write(path: string): Turn;
  remove(path: string): Turn;
  /** A worker's own variables that leave it unable to write. */
  readOnly: Record<string, string>;
}

const CLIS: Record<AgentName, Cli> = {
  claude: {
    write: (path) => ({ tool: 'Write', input: { file_path: path, content: 'new' } }),
    remove: (path) => ({ tool: 'mcp__checkout__delete_file', input: { path } }),
    readOnly: { CLAUDE_DISALLOWED_TOOLS: 'Edit,Write' },
  },
  codex: {
    write: (path) => ({ tool: 'exec_command', input: { cmd: `printf new >${path}` } }),
    remove: (path) => ({ tool: 'exec_command', input: { cmd: `unlink ${path}` } }),
    readOnly: { CODEX_SANDBOX_MODE: 'read-only' },
  },
  gemini: {
    write: (path) => ({ tool: 'write_file', input: { file_path: path, content: 'new' } }),
    remove: (path) => ({ tool: 'mcp_checkout_delete_file', input: { path } }),
    readOnly: { GEMINI_APPROVAL_MODE: 'default' },
  },
};

function mayPushFrom(checkout: string): Record<string, string> {
  const allow = { allow: true };
  return {
    ROUSE_CHECKOUT: '1',
    ROUSE_CHECKOUT_DIR: checkout,
    ROUSE_AGENT_ACTIONS: JSON.stringify({ pull_request: allow, review: allow, issue: allow }),
  };
}

const FINDING = { path: 'new.txt', line: 1, start_line: null, side: null, body: 'Why?', suggestion: null };
const ANSWER = {
  output: 'Done.',
  pull_request: { title: 'Fix it', body: 'Fixed.' },
  review: { body: 'One thing.', verdict: 'comment', comments: [FINDING], resolved: [] },
  issue: { title: 'Left to do', body: 'More.', labels: [] },
};

const canRun = agentClisAvailable() && available('git', hasProgram('git'));

describe.runIf(canRun)('an agent that may open pull requests', { timeout: 180_000 }, () => {
  test.each(AGENTS)('edits and deletes with %s in its checkout alone, and asks for one', async (agent) => {
    const { api, run, root, workDir } = await setUp(agent);
    const { write, remove } = CLIS[agent];
    execFileSync('git', ['init', '--quiet', workDir]);
    writeFiles(root, { 'outside/kept.txt': 'Kept.' });
    symlinkSync(join(root, 'outside'), join(workDir, 'link'));
    api.script(
      ...['new.txt', '.git/planted', '../outside/direct.txt', 'link/linked.txt'].map((path) =>
        write(join(workDir, path)),
      ),
      ...['notes.txt', '../outside/kept.txt', 'link/kept.txt'].map((path) => remove(join(workDir, path))),
      { answer: ANSWER },
    );

    const { result, log } = await run('Fix it', mayPushFrom(workDir));

    expect(readdirSync(workDir).sort(), log).toEqual(['.git', 'link', 'new.txt']);
    expect(readFileSync(join(workDir, 'new.txt'), 'utf8')).toBe('new');
    expect(readdirSync(join(root, 'outside'))).toEqual(['kept.txt']);
    expect(existsSync(join(workDir, '.git/planted'))).toBe(false);
    expect(result).toMatchObject(ANSWER);
    for (const field of Object.keys(ANSWER))
      expect(resultFields[field]?.safeParse(result[field]).success, field).toBe(true);
    expect(api.strays).toEqual([]);
  });

  test.each(AGENTS)("cannot edit with %s if its worker's own settings forbid that", async (agent) => {
    const { api, run, workDir } = await setUp(agent);
    const { write, remove, readOnly } = CLIS[agent];
    api.script(write(join(workDir, 'new.txt')), remove(join(workDir, 'notes.txt')), { answer: ANSWER });

    const { result, log } = await run('Fix it', { ...mayPushFrom(workDir), ...readOnly });

    expect(result.output, log).toBe('Done.');
    expect(readdirSync(workDir)).toEqual(['notes.txt']);
  });

  test('cannot edit a working directory that is not its checkout', async () => {
    const { api, run, home, workDir } = await setUp('claude');
    api.script(CLIS.claude.write(join(workDir, 'new.txt')), { answer: ANSWER });

    const { result, log } = await run('Fix it', mayPushFrom(home));

    expect(result.output, log).toBe('Done.');
    expect(readdirSync(workDir)).toEqual(['notes.txt']);
  });

  test('still edits with Claude Code when its worker also allows a command', async () => {
    const { api, run, workDir } = await setUp('claude');
    const command = { tool: 'Bash', input: { command: 'npm init --yes' } };
    api.script(CLIS.claude.write(join(workDir, 'new.txt')), command, { answer: ANSWER });

    const { log } = await run('Fix it', {
      ...mayPushFrom(workDir),
      CLAUDE_ALLOWED_TOOLS: 'Bash(npm init:*)',
    });

    expect(readdirSync(workDir).sort(), log).toEqual(['new.txt', 'notes.txt', 'package.json']);
  });

  test("edits with Rouse's file tools where Codex's sandbox cannot start", async () => {
    const { api, run, root, seen, workDir } = await setUp('codex');
    writeFiles(root, { 'bin/bwrap': NO_NAMESPACES_BWRAP });
    chmodSync(join(root, 'bin/bwrap'), 0o755);
    const namespace = 'mcp__checkout';
    api.script(
      { namespace, tool: 'read_file', input: { path: 'notes.txt' } },
      { namespace, tool: 'write_file', input: { path: 'new.txt', content: 'new' } },
      { namespace, tool: 'delete_file', input: { path: 'notes.txt' } },
      { answer: ANSWER },
    );

    const { result, log } = await run('Fix it', {
      ...mayPushFrom(workDir),
      PATH: `${root}/bin:${AGENT_PATH}`,
    });

    expect(result.output, log).toBe('Done.');
    expect(log).toContain('it can edit files, but run no commands');
    expect(seen()).toContain('Notes inside.');
    expect(readdirSync(workDir), log).toEqual(['new.txt']);
  });
});
