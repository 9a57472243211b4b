import { execFile } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, onTestFinished, test } from 'vitest';
import { startHub } from '../support/github-project.ts';
import { available, hasProgram } from '../support/needs.ts';
import { tempDir } from '../support/temp-dir.ts';
import { GIT_ENV } from './git/run-git.ts';
import { PROJECT, startGitLab } from './gitlab.ts';

async function cloneOf(url: string, token: string) {
  const cwd = tempDir();
  const login = `http.extraHeader=Authorization: Basic ${btoa(`anyone:${token}`)}`;
  const settings = ['-c', login, '-c', 'user.name=Test', '-c', 'user.email=test@example.com'];
  const env = { ...GIT_ENV, GIT_TERMINAL_PROMPT: '0' };
  const git = (...args: string[]) => promisify(execFile)('git', [...settings, ...args], { cwd, env });
  await git('clone', '--depth=1', '--filter=blob:none', url, '.');
  async function commit(path: string) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), 'changed\n');
    await git('add', '--all');
    await git('commit', '--message=Change');
  }
  return { git, commit };
}

describe.runIf(available('git', hasProgram('git')))("the stand-ins' git servers", () => {
  test("GitHub's refuses the pushes that GitHub refuses, and a pull request follows the others", async () => {
    const { hub } = await startHub();
    const repo = hub.addGitRepository('acme/shop', { 'a.txt': 'one\n' }, { protectedBranches: ['main'] });
    const pull = repo.addPull({ headBranch: 'fix/a', files: { 'a.txt': 'two\n' } });
    const url = `${hub.url}/acme/shop.git`;
    const reader = await cloneOf(url, hub.readToken);
    await expect(reader.git('push', 'origin', 'HEAD:other')).rejects.toThrow('403');

    const { git, commit } = await cloneOf(url, hub.token);
    await commit('b.txt');
    await expect(git('push', 'origin', 'HEAD:main')).rejects.toThrow(
      /GH006.*protected branch hook declined/s,
    );
    await expect(git('push', 'origin', 'HEAD:refs/pull/9/head')).rejects.toThrow('hidden ref');
    hub.inject({ kind: 'drop-answer' }, { on: /git-receive-pack/ });
    await git('push', '--force', 'origin', 'HEAD:fix/a').catch(() => {});
    expect(repo.git.pushes).toMatchObject([{ ref: 'refs/heads/fix/a', to: pull.headSha, forced: true }]);
    expect(repo.git.files('refs/pull/1/head')).toEqual({ 'a.txt': 'one\n', 'b.txt': 'changed\n' });

    await commit('.github/workflows/ci.yml');
    await expect(git('push', 'origin', 'HEAD:fix/a')).rejects.toThrow('`.github/workflows/ci.yml` without');
  });

  test("GitLab's refuses a protected branch, and has a fork's commit under its merge request alone", async () => {
    const gitlab = await startGitLab({ token: 'glpat-write' });
    onTestFinished(gitlab.close);
    const project = gitlab.addGitProject(PROJECT, { 'a.txt': 'one\n' });
    const files = { 'odd "name"\n': { executable: 'x' }, 'a.txt': { link: 'b' } };
    const { headSha } = project.addMergeRequest({ fork: true, files });
    const { git, commit } = await cloneOf(`${gitlab.url}/${PROJECT}.git`, 'glpat-write');

    await commit('b.txt');
    await expect(git('push', 'origin', 'HEAD:main')).rejects.toThrow('protected branches');
    await git('fetch', 'origin', headSha);
    expect(project.git.branches()).toEqual(['main']);
    expect(project.git.modes('refs/merge-requests/1/head')).toEqual({
      'a.txt': '120000',
      'odd "name"\n': '100755',
    });
  });
});
