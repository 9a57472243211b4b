import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { available, hasProgram } from '../../../test/support/needs.ts';
import { tempDir } from '../../../test/support/temp-dir.ts';
import { FILE_TOOLS } from '../src/file-tools/tools.ts';

function setUp() {
  const root = tempDir({
    'outside/secret': 'Secret outside.',
    'work/.git/config': '',
    'work/src/app.js': 'one\ntwo\ntwo\n',
    'work/latin.txt': Buffer.from('caf\xe9 old', 'latin1'),
  });
  const work = join(root, 'work');
  const links = { folder: '../outside', file: '../outside/secret', dangling: '../outside/new', git: '.git' };
  for (const [name, target] of Object.entries(links)) symlinkSync(target, join(work, name));
  const call = async (name: string, input: object) => FILE_TOOLS[name]?.call(work, input);
  return { root, work, call };
}

test('the tools list, read, write, edit and delete', async () => {
  const { work, call } = setUp();
  await call('write_file', { path: 'src/new/a.js', content: 'a' });
  expect(await call('list_files', { path: 'src' })).toBe('app.js\nnew/');
  await call('edit_file', { path: join(work, 'src/app.js'), old_text: 'one', new_text: '$& é' });
  expect(await call('read_file', { path: 'src/app.js' })).toBe('$& é\ntwo\ntwo\n');
  expect(await call('read_file', { path: 'src/app.js', first_line: 3 })).toBe('two\n');
  await call('delete_file', { path: 'src/new' });
  expect(readdirSync(join(work, 'src'))).toEqual(['app.js']);
});

test('an edit leaves bytes that are not UTF-8 as they are, and needs exactly one match', async () => {
  const { work, call } = setUp();
  await call('edit_file', { path: 'latin.txt', old_text: 'old', new_text: 'new' });
  expect(readFileSync(join(work, 'latin.txt'), 'latin1')).toBe('caf\xe9 new');
  const replace = (text: string) => call('edit_file', { path: 'src/app.js', old_text: text, new_text: '' });
  await expect(replace('two')).rejects.toThrow('more than once');
  await expect(replace('three')).rejects.toThrow('does not hold');
});

test.each([
  '../outside/secret',
  'folder/secret',
  'folder/new/deep',
  '.git/config',
  '.GIT/config',
  'git/config',
  'src/../..',
])('no tool reaches %s', async (path) => {
  const { call } = setUp();
  const input = { path, content: 'x', old_text: 'Secret', new_text: 'x' };
  for (const name of ['list_files', 'read_file', 'write_file', 'edit_file', 'delete_file']) {
    await expect(call(name, input), name).rejects.toThrow(/outside the checkout|belongs to git/);
  }
});

test('a link that leads out can be deleted, but not read or written, and the checkout cannot be deleted', async () => {
  const { root, work, call } = setUp();
  await expect(call('read_file', { path: 'file' })).rejects.toThrow('outside the checkout');
  await expect(call('write_file', { path: 'dangling', content: 'x' })).rejects.toThrow('ENOENT');
  await expect(call('delete_file', { path: '.' })).rejects.toThrow('The checkout itself');
  for (const path of ['folder', 'file', 'dangling']) await call('delete_file', { path });
  expect(readdirSync(work).sort()).toEqual(['.git', 'git', 'latin.txt', 'src']);
  expect(readdirSync(join(root, 'outside'))).toEqual(['secret']);
});

test.runIf(available('git', hasProgram('git')))('a search finds lines, and follows no link', async () => {
  const { work, call } = setUp();
  execFileSync('git', ['init', '--quiet', work]);
  expect(await call('search_files', { pattern: '^on|Secret' })).toBe('src/app.js:1:one\n');
  expect(await call('search_files', { pattern: '--absent' })).toBe('Nothing matches.');
});
