import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { parse } from 'yaml';
import type { GitRepository } from '../stand-ins/git/repository.ts';
import type { ModelApi } from '../stand-ins/model-api.ts';
import type { apiAt } from './api.ts';
import { repositoryRoot } from './needs.ts';
import { sleepUntil } from './sleep-until.ts';

export const SHOP_FILES = {
  'add.js': 'export const add = (a, b) => a - b;\n',
  'old.js': 'unused\n',
  '.gitignore': '*.log\n',
};

const FIXED = {
  'add.js': 'export const add = (a, b) => a + b;\n',
  'test/añadir.js': 'add(1, 2);\n',
  'old.js': null,
};
const AMENDED = { 'docs/add.md': 'Adds two numbers.\n' };

/** The worker of examples/issue-to-pr, calling the model's stand-in. */
export function fixerWorker(model: ModelApi) {
  const worker = parse(readFileSync(join(repositoryRoot, 'examples/issue-to-pr/workers/fixer.yml'), 'utf8'));
  return { ...worker, env: { ...worker.env, ...model.env } };
}

interface Platform {
  git: GitRepository;
  /** Each delivers a comment, and returns its event's id. */
  commentOnIssue(body: string): Promise<string>;
  commentOnRequest(body: string): Promise<string>;
  /** The source branch of each request. */
  requests(): string[];
  /** Rouse's comments on the issue, then on the request. */
  replies(): string[];
}

/** Has Claude Code fix an issue and then amend its request, and checks each push against the agent's own edits. */
export async function fixAndAmend(rouse: ReturnType<typeof apiAt>, model: ModelApi, platform: Platform) {
  const { git } = platform;
  const longWait = (what: string) => ({ what, timeoutMs: 240_000, intervalMs: 200 });

  function answer(output: string, title: string) {
    return { answer: { output, post_comment: true, pull_request: { title, body: 'As asked.' } } };
  }

  async function approveChange(eventId: string) {
    const pushes = git.pushes.length;
    const settled = await sleepUntil(async () => {
      const { state, tasks } = await rouse.event(eventId);
      return (tasks[0]?.actions[0]?.state === 'held' || /completed|failed|skipped/.test(state)) && tasks;
    }, longWait('the change to be held'));
    expect(settled).toMatchObject([{ state: 'completed', attempts: 1, actions: [{ state: 'held' }, {}] }]);
    expect(git.pushes).toHaveLength(pushes);
    expect((await rouse.post(`/task/${settled[0].id}/approve`)).status).toBe(200);
    expect(await rouse.ended(eventId)).toMatchObject({
      state: 'completed',
      tasks: [{ actions: [{ state: 'done' }, { state: 'done' }] }],
    });
  }

  const write = (file_path: string, content: string) => ({ tool: 'Write', input: { file_path, content } });
  model.script(
    { tool: 'Read', input: { file_path: 'add.js' } },
    { tool: 'Edit', input: { file_path: 'add.js', old_string: 'a - b', new_string: 'a + b' } },
    write('test/añadir.js', FIXED['test/añadir.js']),
    write('scratch.log', 'ignored by git'),
    { tool: 'mcp__checkout__delete_file', input: { path: 'old.js' } },
    answer('Fixed add().', 'Fix add()'),
  );
  await approveChange(await platform.commentOnIssue('/fix it, please\nSee src/add.js'));

  const [branch] = platform.requests();
  git.commit(FIXED, { ref: 'expected' });
  expect(branch).toMatch(/^rouse\//);
  expect(git.tree(branch)).toBe(git.tree('expected'));

  model.script(write('docs/add.md', AMENDED['docs/add.md']), answer('Documented it.', 'Document add()'));
  await approveChange(await platform.commentOnRequest('/fix the docs too'));

  git.commit(AMENDED, { ref: 'expected' });
  expect(platform.requests()).toEqual([branch]);
  expect(git.tree(branch)).toBe(git.tree('expected'));
  expect(git.log(`main..${branch}`)).toHaveLength(2);
  expect(git.pushes).toMatchObject([{ forced: false }, { forced: false }]);
  expect(platform.replies()).toEqual([
    expect.stringMatching(/\/(pull|merge_requests)\/\d+.*Fixed add\(\)\./s),
    expect.stringContaining('Documented it.'),
  ]);
}
