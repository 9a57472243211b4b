import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import type { FileChanges } from '../../../../test/stand-ins/git/repository.ts';
import { type GitBackedRepository, startGitHub } from '../../../../test/stand-ins/github.ts';
import { submoduleUrl } from '../../src/checkout/submodule-url.ts';
import { addRepository, checkOutOf, hasGit, hub, remoteOf, treeAfter } from './harness.ts';

const SERVER = 'https://git.example.com/code';
const PARENT = `${SERVER}/acme/app.git`;

test.each([
  '../lib',
  '../lib.git/',
  './../../acme/lib.git',
  `${SERVER}/acme/lib`,
  'http://user:password@GIT.example.com/code/acme/lib.git',
  `${SERVER}/acme/other/../lib?service=x#y`,
  'git@git.example.com:acme/lib.git',
  'ssh://git@git.example.com:2222/acme/lib.git',
  'git://git.example.com/acme/lib',
])('%s is fetched from the configured server', (written) => {
  expect(submoduleUrl(written, PARENT, SERVER)).toBe(`${SERVER}/acme/lib.git`);
});

test.each([
  'https://other.example.com/code/acme/lib',
  'https://git.example.com.other.example/code/acme/lib',
  'https://git.example.com@other.example/code/acme/lib',
  'https://git.example.com:8443/code/acme/lib',
  'https://git.example.com/codex/acme/lib',
  'git@other.example.com:acme/lib',
  'git@git.example.com:acme/lib%2f..%2fother',
  '../../../outside/lib',
  '../../../../../other.example.com/lib',
  `${SERVER}/acme/lib\\..\\..\\..\\x`,
  `${SERVER}/acme//lib`,
  'file:///etc',
  '/srv/repository',
  'ext::sh -c true',
  '--upload-pack=true',
  '',
])('%j is not', (written) => {
  expect(submoduleUrl(written, PARENT, SERVER)).toBeUndefined();
});

function withSubmodules(submodules: Record<string, [GitBackedRepository, string?]>, more = ''): FileChanges {
  const entries = Object.entries(submodules);
  const sections = entries.map(
    ([path, [{ name }, url = `../${name}`]]) =>
      `[submodule "${path}"]\npath = ${path}\nurl = ${url}\n${more}\n`,
  );
  const links = entries.map(([path, [{ git }]]) => [path, { submodule: git.sha('main') }]);
  return { '.gitmodules': sections.join(''), ...Object.fromEntries(links) };
}

function wasSentToken({ fullName }: GitBackedRepository): boolean {
  return hub.requests.some(
    ({ path, headers }) => path.startsWith(`/${fullName}.git/`) && headers.authorization,
  );
}

const publicLibrary = (files: FileChanges = { code: 'public' }) => addRepository(files, { private: false });

describe.runIf(hasGit)('submodules', () => {
  test('are sent a token only if they are listed, at any depth', async () => {
    const listed = hub.addGitRepository('acme/lib', { code: 'listed' });
    const lookAlike = hub.addGitRepository('acme/lib-secrets', { code: 'private' });
    const open = publicLibrary({ code: 'public', ...withSubmodules({ inner: [listed, '../LIB'] }) });
    const repository = addRepository(
      withSubmodules({ open: [open], alike: [lookAlike], trick: [lookAlike, '../lib.git/../lib-secrets'] }),
    );

    const { sh, notes, collect } = await checkOutOf(repository, { submodules: [remoteOf(listed)] });

    expect(sh('cat open/code open/inner/code; ls -A alike trick | wc -w')).toBe('publiclisted2');
    expect([listed, open, lookAlike].map(wasSentToken)).toEqual([true, false, false]);
    expect(notes).toEqual(
      ['alike', 'trick'].map((path) => expect.stringMatching(`"${path}" was left out.*listed in`)),
    );
    expect(sh('git status --short; git submodule status open')).toMatch(/^\w{40} open/);
    expect(sh('find . -type f -exec cat {} +')).not.toContain(hub.readToken);
    expect(await collect()).toEqual(expect.not.objectContaining({ problem: expect.anything() }));
  });

  test('are not fetched from another server, nor unless the worker asks', async () => {
    const other = await startGitHub();
    onTestFinished(other.close);
    const foreign = other.addGitRepository('acme/foreign', { code: 'foreign' }, { private: false });
    const repository = addRepository(
      withSubmodules({ lib: [publicLibrary()], foreign: [foreign, `${other.url}/acme/foreign.git`] }),
    );

    const asked = await checkOutOf(repository, { submodules: [] });
    expect(asked.notes).toEqual([
      `The submodule "foreign" was left out: it is not a repository on ${hub.url}.`,
    ]);
    expect(other.requests).toEqual([]);
    expect(asked.sh('ls lib')).toBe('code');
    expect((await checkOutOf(repository)).sh('ls lib')).toBe('');
  });

  test('run no command from .gitmodules, and are not stopped by one', async () => {
    const repository = addRepository(withSubmodules({ lib: [publicLibrary()] }, 'update = !touch ran'));
    const { folder, sh, collect } = await checkOutOf(repository, {
      submodules: [],
      depth: 2,
      base: { branch: 'main' },
    });
    expect(sh('ls lib; echo new >new')).toBe('code');
    expect(existsSync(join(folder, 'ran'))).toBe(false);
    const change = await collect();
    expect([change.fileCount, change.problem]).toEqual([1, undefined]);
  });

  test.each([
    ['echo x >lib/code', []],
    ['echo x >lib/new; git -C lib add new; git -C lib -c user.name=a -c user.email=a@b commit -qm New', []],
    ['rm lib/inner/code', []],
    ['echo x >lib/new', undefined],
  ])('cannot carry the edit `%s`, which is reported', async (script, submodules) => {
    const library = publicLibrary({ code: 'old', ...withSubmodules({ inner: [publicLibrary()] }) });
    const { sh, collect } = await checkOutOf(addRepository(withSubmodules({ lib: [library] })), {
      submodules,
    });
    sh(script);
    expect((await collect()).problem).toMatch(/submodule "lib".* cannot be pushed/);
  });

  test.each(['rm -rf lib', 'rm -rf lib; ln -s /etc lib'])('can be removed by `%s`', async (script) => {
    const repository = addRepository(withSubmodules({ lib: [publicLibrary()] }));
    const { sh, collect } = await checkOutOf(repository, { submodules: [] });
    sh(script);
    const change = await collect();
    expect(change.problem).toBeUndefined();
    expect(treeAfter(repository, change)).toBe(sh('git add --all; git write-tree'));
  });
});
