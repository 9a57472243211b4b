import { randomBytes } from 'node:crypto';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { MAX_LISTED_FILES } from '@rouse/core';
import { describe, expect, test } from 'vitest';
import { addRepository, changeBy, checkOutOf, hasGit, MIB, pathsOf, treeAfter } from './harness.ts';

const PLANT =
  'printf \'#!/bin/sh\\ntouch "%s/ran"\\ncat\\n\' "$(dirname "$PWD")" >../planted; chmod +x ../planted; planted=$(dirname "$PWD")/planted';

describe.runIf(hasGit)("whatever a program does to its checkout's .git", () => {
  test.each([
    ['a file monitor', 'git config core.fsmonitor $planted'],
    ['hooks', 'mkdir .git/hooks; cp $planted .git/hooks/post-index-change'],
    [
      'a filter',
      'git config filter.x.clean $planted; mkdir .git/info; echo "* filter=x" >.git/info/attributes',
    ],
    ['a diff program', 'git config diff.external $planted'],
    ['another work tree', 'git config core.worktree /etc'],
    [
      'an index that hides a file',
      'git update-index --assume-unchanged file; git update-index --skip-worktree file',
    ],
    [
      'a file that is only in the index',
      'git update-index --add --cacheinfo 100644,$(git rev-parse HEAD:file),ghost',
    ],
    ['a file that is only in a commit', 'echo x >ghost; git add ghost; git commit -qm Ghost; rm ghost'],
    ['excludes', 'mkdir .git/info; echo new >.git/info/exclude'],
    ['a replaced commit', 'git add -A; git replace HEAD $(git commit-tree -m Other $(git write-tree))'],
    ['corrupt objects', 'chmod -R u+w .git; for pack in .git/objects/pack/*; do echo junk >$pack; done'],
    ['alternates', 'echo /nonexistent >.git/objects/info/alternates'],
    ['a pipe for its settings', 'rm .git/config; mkfifo .git/config'],
    ['a file in its place', 'rm -rf .git; echo "gitdir: /nonexistent" >.git'],
    ['nothing in its place', 'rm -rf .git'],
  ])('the change is what its files hold, and nothing runs: %s', async (_name, script) => {
    const { root, sh, collect } = await checkOutOf(addRepository({ file: 'text\n' }));
    sh(`${PLANT}; echo next >file; echo new >new; ${script}`);

    const change = await collect();

    expect([pathsOf(change), change.problem]).toEqual([['file', 'new'], undefined]);
    expect(change.patch.toString()).toContain('-text\n+next\n');
    expect(existsSync(join(root, 'ran'))).toBe(false);
  });

  test('nothing runs in a submodule or a nested repository either', async () => {
    const library = addRepository({ code: 'old\n' }, { private: false });
    const repository = addRepository({
      '.gitmodules': `[submodule "lib"]\npath = lib\nurl = ../${library.name}\n`,
      lib: { submodule: library.git.sha('main') ?? '' },
    });
    const { root, sh, collect } = await checkOutOf(repository, { submodules: [] });
    const arm =
      'git config core.fsmonitor $planted; git config filter.x.clean $planted; mkdir -p .git/info; echo "* filter=x" >.git/info/attributes';
    sh(`${PLANT}; (cd lib; ${arm}; echo new >code); git init -q nested; (cd nested; ${arm})`);

    expect((await collect()).problem).toContain('"nested" is a repository of its own');
    expect(existsSync(join(root, 'ran'))).toBe(false);
    sh('git status');
    expect(existsSync(join(root, 'ran'))).toBe(true);
  });
});

describe.runIf(hasGit)('a change', () => {
  test("shows text as text, whatever the program's .gitattributes says", async () => {
    const { patch } = await changeBy('echo "* binary" >.gitattributes; echo hidden >file');
    expect(patch.toString()).toContain('+hidden\n');
    expect(patch.toString()).not.toContain('GIT binary patch');
  });

  test('holds an edit that kept the size and the time of its file', async () => {
    const script = 'cp -p file ../old; echo next >file; touch -r ../old file';
    expect(pathsOf(await changeBy(script))).toEqual(['file']);
  });

  test('leaves out an untouched file that was committed with the wrong line endings', async () => {
    const files = { '.gitattributes': '* text eol=lf\n*.bat eol=crlf\n', dos: 'a\r\n', 'run.bat': 'a\n' };
    expect(await changeBy('touch -d 2001-01-01 dos run.bat', files)).toMatchObject({ fileCount: 0, size: 0 });
  });

  test('leaves out a pipe, and takes a file that became one for deleted', async () => {
    const change = await changeBy('mkfifo pipe; rm file; mkfifo file');
    expect([change.files, change.problem]).toEqual([[{ path: 'file', status: 'deleted' }], undefined]);
  });

  test('reads nothing through a link', async () => {
    const script = 'mkdir ../outside; echo private >../outside/file; rm -r folder; ln -s ../outside folder';
    const change = await changeBy(script, { 'folder/file': 'text' });
    expect(pathsOf(change)).toEqual(['folder', 'folder/file']);
    expect(change.patch.toString()).not.toContain('private');
  });

  test('counts binary content before compression, for a new file and for an edited one', async () => {
    const files = { old: Buffer.alloc(MIB) };
    const { size, patch } = await changeBy('truncate -s 2M new; echo x >>old', files);
    expect(patch.length).toBeLessThan(MIB / 10);
    expect(size / MIB).toBeCloseTo(3, 2);
  });

  test('holds nothing of what a binary file was, so deleting a large one costs nothing', async () => {
    const files = {
      video: Buffer.concat([Buffer.of(0), randomBytes(2 * MIB)]),
      image: Buffer.alloc(2 * MIB),
      file: 'text\n',
    };
    const change = await changeBy("rm video; printf '\\0' >image; echo more >>file", files);
    expect([change.fileCount, change.problem]).toEqual([3, undefined]);
    expect(change.patch.length).toBeLessThan(1000);
  });

  test('keeps a small edit to a file that is larger than the limit', async () => {
    const repository = addRepository({ large: 'line\n'.repeat(10_000) });
    const { sh, collect } = await checkOutOf(repository);
    sh('echo more >>large');
    const change = await collect({ maxBytes: 1000 });
    expect(treeAfter(repository, change)).toBe(sh('git add large; git write-tree'));
  });
});

describe.runIf(hasGit)('a change has a problem, and keeps what it can,', () => {
  test.each([
    ['a nested repository', 'git init -q nested; echo x >nested/x', /"nested" is a repository of its own/],
    [
      'a repository in the place of a file',
      'rm file; git init -q file; git -C file -c user.name=a -c user.email=a@b commit -qm A --allow-empty',
      /"file" is a repository/,
    ],
    [
      'an empty repository in the place of a file',
      'rm file; git init -q file; echo x >file/x',
      /"file" is a repository/,
    ],
    ['a name that git refuses', 'mkdir .GIT; echo x >.GIT/config', /does not allow the name ".GIT\/config"/],
  ])('with %s', async (_name, script, problem) => {
    const change = await changeBy(`echo kept >new; ${script}`);
    expect(change.problem).toMatch(problem);
    expect(change.patch.toString()).toContain('+kept');
  });

  test.each([
    ['a link', 'cd ..; mv checkout moved; ln -s moved checkout'],
    ['nothing', 'rm -rf "$PWD"'],
  ])('if the checkout is replaced by %s', async (_name, script) => {
    const change = await changeBy(`echo new >new; ${script}`);
    expect(change).toMatchObject({ base: expect.stringMatching(/^\w{40}$/), fileCount: 0 });
    expect(change.problem).toContain('its folder was removed or replaced');
  });

  test.each([
    ['new', /larger than 8 MiB/],
    ['file', /more than 256 MiB/],
  ])('without reading a file of 10 GB (%s)', async (path, problem) => {
    const { root, sh, collect } = await checkOutOf(addRepository({ file: 'text' }));
    sh(`truncate -s 10G ${path}`);
    const change = await collect();
    expect(change).toMatchObject({ files: [{ path }], size: 10 * 1024 * MIB, patch: Buffer.alloc(0) });
    expect(change.problem).toMatch(problem);
    expect(readdirSync(join(root, 'snapshot/0/objects')).sort()).toEqual(['info', 'pack']);
  });

  test('if its patch is over the limit', async () => {
    const { sh, collect } = await checkOutOf(addRepository({ large: 'line\n'.repeat(MIB / 4) }));
    sh('rm large');
    const change = await collect({ maxBytes: MIB });
    expect(change).toMatchObject({ fileCount: 1, patch: Buffer.alloc(0) });
    expect(change.problem).toBe('The change is larger than 1 MiB, so it was not kept.');
  });

  test('with too many files', async () => {
    const { folder, collect } = await checkOutOf(addRepository({ file: 'text' }));
    for (let index = 0; index <= 20_000; index++) writeFileSync(join(folder, String(index)), '');
    const change = await collect();
    expect([change.fileCount, change.files.length]).toEqual([20_001, MAX_LISTED_FILES]);
    expect(change.problem).toContain('more than 20,000 files');
  });

  test('if git would take all memory', async () => {
    expect((await changeBy('truncate -s 10G .gitignore')).problem).toMatch(/over limit|larger than/);
  });

  test('if git would wait for ever', async () => {
    const { sh, collect } = await checkOutOf(addRepository({ file: 'text' }));
    sh('mkfifo .gitignore');
    expect((await collect({ timeoutMs: 2000 })).problem).toContain('it took over 2 seconds');
  });
});
