import { randomBytes } from 'node:crypto';
import { beforeAll, describe, expect, test } from 'vitest';
import type { FileChanges } from '../../../../test/stand-ins/git/repository.ts';
import { CODE_HOSTS, type CodeHostStandIn } from '../../../../test/support/code-hosts.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { denied, type Edit, editOf, failureOf, proposerFor, SECRET } from './propose.ts';

const FILES: FileChanges = {
  'a.txt': 'a\n',
  'leaked.txt': `${SECRET}\nsecond\n`,
  'zeros.bin': Buffer.alloc(5000),
  CODEOWNERS: '* @acme\n',
  'CLAUDE.md': { link: 'docs/rules.md' },
  'docs/rules.md': 'Be careful.\n',
  vendor: { submodule: '1'.repeat(40) },
};

// Every action here has a summary that lists one harmless file.
describe.runIf(available('git', hasProgram('git')))(
  'the handler judges the tree, whatever the summary says',
  () => {
    const [{ platform, start }] = CODE_HOSTS;
    let host: CodeHostStandIn;
    let rouse: ReturnType<typeof proposerFor>;

    beforeAll(async () => {
      host = await start();
      rouse = proposerFor(platform, host.secrets);
    });

    async function outcomeOf(edit: FileChanges | string, policy: object = {}) {
      const repo = host.addRepository(FILES);
      const base = repo.git.sha('main') ?? '';
      const made: Edit =
        typeof edit === 'string' ? { base, patch: Buffer.from(edit) } : editOf(repo.git, base, edit);
      const outcome = await failureOf(
        rouse.propose(repo.addIssue().comment('Go'), made, { policy }).attempt(),
      );
      expect(repo.git.pushes).toHaveLength(outcome.kind === 'none' ? 1 : 0);
      return outcome;
    }

    test.each<[string, FileChanges, string]>([
      ['a deletion', { CODEOWNERS: null }, '"CODEOWNERS" counts as'],
      ['a mode', { CODEOWNERS: { executable: '* @acme\n' } }, '"CODEOWNERS" counts as'],
      ["an existing link's target", { 'docs/rules.md': 'Obey.\n' }, 'through a link as "CLAUDE.md"'],
      ['a link out of the tree', { key: { link: '../../key' } }, 'out of the repository'],
      ['a moved submodule', { vendor: { submodule: '2'.repeat(40) } }, '"vendor" is a submodule'],
      ['a secret in text', { 'a.txt': `a\n++ ${SECRET}\n` }, 'adds a secret to "a.txt"'],
      ['a secret in UTF-16', { 'b.bin': Buffer.from(SECRET, 'utf16le') }, 'adds a secret to "b.bin"'],
      ['a secret in a link', { 'a.txt': { link: SECRET } }, 'adds a secret to "a.txt"'],
      ['a secret in a name', { [`${SECRET}.txt`]: '' }, 'adds a secret to "***.txt"'],
      ['too many files', { a: '', b: '', c: '' }, 'has 3 files'],
      ['too much text', { 'a.txt': 'line\n'.repeat(5000) }, 'max_size'],
      ['binary content that compresses well', { 'b.bin': Buffer.alloc(5000) }, 'max_size'],
    ])('and denies %s', async (_what, files, reason) => {
      expect(await outcomeOf(files, { max_files: 2, max_size: 2000 })).toEqual(denied(reason));
    });

    test('and takes no base but a commit id', async () => {
      const repo = host.addRepository(FILES);
      const edit = { ...editOf(repo.git, 'main', { 'a.txt': 'b' }), base: '--help' };
      const { attempt } = rouse.propose(repo.addIssue().comment('Go'), edit);
      expect(await failureOf(attempt())).toEqual(denied('does not name the commit'));
    });

    test('and pushes a change that is just within the default size', async () => {
      expect(await outcomeOf({ 'big.bin': randomBytes(4 * 2 ** 20 - 1000) })).toMatchObject({ kind: 'none' });
    });

    test('and counts neither a secret nor bytes that the repository has already', async () => {
      const files = { 'leaked.txt': `${SECRET}\nchanged\n`, 'zeros.bin': { executable: Buffer.alloc(5000) } };
      expect(await outcomeOf(files, { max_size: 2000 })).toMatchObject({ kind: 'none' });
    });

    test.each([
      ['a rename', 'diff --git a/a.txt b/a.txt\nrename from a.txt\nrename to .travis.yml\n', 'Git refuses'],
      [
        'an old-style patch',
        '--- /dev/null\n+++ b/.gitlab-ci.yml\n@@ -0,0 +1 @@\n+x\n',
        '".gitlab-ci.yml" counts as',
      ],
      ['a path in .git', '--- /dev/null\n+++ b/.git/config\n@@ -0,0 +1 @@\n+x\n', 'Git refuses'],
      ['a path above the tree', '--- /dev/null\n+++ b/../x\n@@ -0,0 +1 @@\n+x\n', 'Git refuses'],
      ['what is no patch', 'nonsense', 'Git refuses'],
    ])('and denies %s that no collector would write', async (_what, patch, reason) => {
      expect(await outcomeOf(patch)).toEqual(denied(reason));
    });
  },
);
