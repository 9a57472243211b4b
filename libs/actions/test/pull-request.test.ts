import type { ActionState, ChangeSummary } from '@rouse/core';
import fc from 'fast-check';
import { marked } from 'marked';
import { describe, expect, test } from 'vitest';
import {
  agentFields,
  allowedActions,
  applyPolicy,
  judgeChange,
  PUSH_PROGRESS,
  type PullRequestAction,
  pullRequest,
  quote,
  sectionOf,
  writtenPolicySchema,
} from '../src/index.ts';

const ISSUE = { platform: 'any', type: 'issue', subject: 'a/b', attrs: { number: 7 } };

const policyWith = (written: object = {}) =>
  writtenPolicySchema.parse({ pull_request: { allow: true, ...written } });

function changeOf(...paths: string[]): ChangeSummary {
  const files = paths.map((path) => ({ path, status: 'added' as const }));
  return { base: 'a'.repeat(40), files, fileCount: files.length, size: 100 };
}

function actionOf(change?: ChangeSummary): PullRequestAction {
  return { kind: 'pull_request', title: 'Fix', body: '', message: 'Fix', worker: 'w', change };
}

function judge(path: string, paths: object = {}, targets: Record<string, string> = {}) {
  const links = Object.entries(targets).map(([link, target]) => ({ path: link, target }));
  return judgeChange({ ...changeOf(path), links }, sectionOf(policyWith({ paths }), pullRequest));
}

describe('the policy', () => {
  test('is off, and has the documented defaults', () => {
    expect(sectionOf(writtenPolicySchema.parse({}), pullRequest)).toEqual({
      allow: false,
      draft: true,
      amend: 'own',
      branchPrefix: 'rouse/',
      labels: [],
      paths: { allowed: [], blocked: [] },
      maxFiles: 100,
      maxSize: 4 * 1024 * 1024,
    });
  });

  test.each([
    ...['', ' ', '/a', 'a//', 'a..b', 'a b/', '-x', 'a/.b', 'a.lock/', 'refs/tags/', 'a~', 'a\n'].map(
      (prefix) => ({
        branch_prefix: prefix,
      }),
    ),
    { max_size: '65M' },
    { max_size: 0 },
    { max_files: 0 },
    { amend: 'all' },
    { labels: ['a,b'] },
    { labels: ['x'.repeat(51)] },
    { paths: { blocked: 'a/**, b/**' } },
    { paths: { blocked: ['!src/**'] } },
    { paths: { blocked: ['../x'] } },
    { paths: { allowed: ['/'] } },
    { paths: { allowed: ['{a,b}'.repeat(9)] } },
  ])('refuses %j', (written) => {
    expect(() => policyWith(written)).toThrow(/must be/);
  });

  test('is told to an agent', () => {
    const policy = policyWith({
      max_files: 7,
      max_size: '1K',
      paths: { allowed: ['docs/**'], blocked: ['*.pem'] },
    });
    const { instruction } =
      agentFields(allowedActions(policy)).find(({ name }) => name === 'pull_request') ?? {};
    expect(instruction).toMatch(/need not commit.*7 files or 1024 bytes.*CODEOWNERS/);
    expect(instruction).toContain('Change only these paths: ["docs/**"]. Never change these: ["*.pem"].');
  });
});

describe("a change's summary", () => {
  const decide = (change?: ChangeSummary, written?: object) =>
    applyPolicy(actionOf(change), policyWith(written), ISSUE);

  test('passes at the limits, and takes the policy along for the handler', () => {
    const { action } = decide(changeOf('a', 'b'), { max_files: 2, max_size: 100 });
    expect(action).toMatchObject({ policy: { maxFiles: 2 } });
  });

  test('is skipped if it is empty, or there was no checkout', () => {
    expect(decide(changeOf())).toEqual({ reason: 'Nothing was changed in the checkout.', isSkipped: true });
    expect(decide(undefined)).toEqual({ reason: expect.stringContaining('no checkout'), isSkipped: true });
  });

  test('is denied whole for a limit, a problem or one path', () => {
    expect(decide(changeOf('a', 'b'), { max_files: 1 })).toEqual({
      reason: expect.stringContaining('max_files is 1'),
    });
    expect(decide(changeOf('a'), { max_size: 99 })).toEqual({
      reason: expect.stringContaining('max_size, 99 bytes'),
    });
    expect(decide({ ...changeOf('a'), problem: 'It holds a secret.' })).toEqual({
      reason: 'It holds a secret.',
    });
    expect(decide(changeOf('a', '.gitlab-ci.yml'))).toEqual({
      reason:
        '".gitlab-ci.yml" counts as CI configuration, and policy.pull_request.paths.allowed does not name it.',
    });
  });
});

describe('paths', () => {
  test.each([
    '.github/workflows/ci.yml',
    '.github/actions/build/action.yml',
    '.circleci/config.yml',
    'ci/Jenkinsfile',
    'docs/CODEOWNERS',
    '.gitmodules',
    'packages/a/CLAUDE.md',
    'AGENTS.md',
    '.gemini/settings.json',
    '.codex/config.toml',
    '.mcp.json',
    '.cursor/rules/a.mdc',
    '.github/copilot-instructions.md',
    '.github',
    '.GitHub/Workflows/ci.yml',
    'CODEOWNERſ',
    '.git\u200chub/workflows/ci.yml',
    'ＣＬＡＵＤＥ.md',
    '.github. /workflows/ci.yml',
    'CLAUDE.md::$DATA',
    '.github\\workflows\\ci.yml',
    'GITHUB~1/workflows/ci.yml',
    '.github/workflows/a\nb.yml',
    'a\nb/CLAUDE.md',
    'a/.Git/config',
  ])('%j is blocked, and no wide glob unblocks it', (path) => {
    for (const allowed of [[], ['**'], ['**/*', '*/**', '**/*.md', '**/*.yml', '.*/**', 'packages/**']])
      expect(judge(path, { allowed })).toMatch(/counts as|short name|git's own/);
  });

  test.each([
    'src/a.ts',
    '.github/ISSUE_TEMPLATE/bug.md',
    '.gitignore',
    'docs/claude.txt',
    'a b\n"c',
    'copy~1.txt',
  ])('%j is not blocked', (path) => expect(judge(path)).toBeUndefined());

  test('an allowed glob that names a blocked path unblocks that, and restricts nothing', () => {
    const paths = { allowed: ['.github/workflows/ci.yml', '**/{CLAUDE,AGENTS}.md'] };
    for (const path of ['.github/workflows/ci.yml', 'a/AGENTS.md', 'src/a.ts'])
      expect(judge(path, paths)).toBeUndefined();
    for (const path of ['.github/workflows/cd.yml', '.github/workflows/CI.yml', '.claude/CLAUDE.md'])
      expect(judge(path, paths)).toContain('does not name it');
  });

  test('any other allowed glob keeps the change to the allowed paths', () => {
    const paths = { allowed: ['docs/**', 'README.md', '.github/**'] };
    for (const path of ['docs/a/b.md', 'README.md', '.github/workflows/ci.yml'])
      expect(judge(path, paths)).toBeUndefined();
    expect(judge('src/README.md', paths)).toBe(
      '"src/README.md" is not in policy.pull_request.paths.allowed.',
    );
    expect(judge('src/a.ts', { allowed: ['.github/**'] })).toContain('is not in');
    for (const path of ['docs/CLAUDE.md', '.github/CODEOWNERS'])
      expect(judge(path, paths)).toContain('does not name it');
  });

  test('blocked wins, covers folders, and finds a bare name at any depth', () => {
    const paths = {
      allowed: ['**', 'CLAUDE.md'],
      blocked: ['CLAUDE.md', '*.pem', 'db/migrations/', '/café', 'src/*/key'],
    };
    for (const path of [
      'CLAUDE.md',
      'a/b.PEM',
      'a:b.pem',
      'db/migrations/1.sql',
      'db',
      'cafe\u0301/a',
      'src/a/key',
    ])
      expect(judge(path, paths)).toContain('paths.blocked');
    for (const path of ['db/schema.ts', 'a/café', 'src/a.ts']) expect(judge(path, paths)).toBeUndefined();
    expect(judge('src/a', paths, { 'src/a': '../lib' })).toContain('paths.blocked');
  });
});

describe('links', () => {
  test.each<[string, Record<string, string>, string]>([
    ['a', { a: '/etc/passwd' }, 'out of the repository'],
    ['d/a', { 'd/a': '../../x' }, 'out of the repository'],
    ['a', { a: 'd/up/../x', 'd/up': '..' }, 'out of the repository'],
    ['a', { a: 'a' }, 'in a circle'],
    ['d/a', { 'd/a': '..' }, "the repository's root"],
    ['a', { a: '.git/config' }, "git's own files"],
    ['a', { a: 'b', b: 'CODEOWNERS' }, 'a link to "CODEOWNERS"'],
    ['a', { a: '.github' }, 'a link to ".github"'],
    ['docs/x.md', { 'CLAUDE.md': 'docs/x.md' }, 'as "CLAUDE.md"'],
    ['Docs/X.md', { 'CLAUDE.md': './docs//x.md' }, 'as "CLAUDE.md"'],
    ['docs', { 'CLAUDE.md': 'docs/x.md', docs: 'other' }, 'as "CLAUDE.md"'],
    ['meta/workflows/a.yml', { '.github': 'meta' }, 'as ".github/workflows/a.yml"'],
    ['meta/ci/a.yml', { '.github': 'meta', 'meta/workflows': 'ci' }, 'as ".github/workflows/a.yml"'],
    ['settings.json', { '.claude': '.' }, 'as ".claude/settings.json"'],
    [
      'd/x',
      Object.fromEntries(Array.from({ length: 256 }, (_, index) => [`d/${index}`, '.'])),
      'too many to check',
    ],
  ])('%s is denied among %j', (path, links, reason) => {
    expect(judge(path, {}, links)).toContain(reason);
  });

  test('are no obstacle elsewhere, or where the blocked path is named', () => {
    const links = {
      'CLAUDE.md': 'docs/x.md',
      '.github': 'meta',
      'lib/all': '../src',
      'd/loop': '..',
      old: '/usr',
      ...Object.fromEntries([...'abcdefghij'].map((name) => [`examples/${name}/lib`, '../..'])),
    };
    for (const path of ['docs/y.md', 'meta/FUNDING.yml', 'lib/all', 'src/a.ts'])
      expect(judge(path, {}, links)).toBeUndefined();
    expect(judge('docs/x.md', { allowed: ['CLAUDE.md'] }, { 'CLAUDE.md': 'docs/x.md' })).toBeUndefined();
  });
});

describe('the note', () => {
  function noteOn(state: ActionState, outcome: object = {}, change = changeOf('a')) {
    return pullRequest.noteOn?.(actionOf(change), { state, taskId: 'the-task', ...outcome });
  }

  test('links to what was pushed', () => {
    expect(noteOn('done', { url: 'https://host/pull/8' })?.markdown).toBe(
      '**The change was pushed** to https://host/pull/8',
    );
  });

  test('stands alone where a change had nowhere to go, and says that it is kept', () => {
    expect(noteOn('skipped', { reason: 'It conflicts.' })).toEqual({
      markdown: expect.stringMatching(
        /^\*\*Nothing was pushed.\*\* It conflicts. .*kept: `rouse show the-task --patch`/,
      ),
      standsAlone: true,
    });
    expect(noteOn('skipped', {}, changeOf())).toEqual({
      markdown: '**Nothing was pushed.** No file was changed.',
    });
  });

  test('says that a rejected change was not approved', () => {
    expect(noteOn('cancelled')?.markdown).toBe('**Nothing has been pushed.** The change was not approved.');
  });

  test.each(['blocked', 'failed'] as const)('says how far a %s push got, and quotes no error', (state) => {
    const after = (partsSent: number) =>
      noteOn(state, { reason: 'internal.example said no', partsSent })?.markdown;
    expect(after(PUSH_PROGRESS.notPushed)).toBe('**Nothing has been pushed.** The task says why.');
    expect(after(PUSH_PROGRESS.maybePushed)).toBe('**The push was not confirmed.** The task says why.');
    expect(after(PUSH_PROGRESS.pushed)).toMatch(
      /^\*\*The change was pushed to a branch, but[^.]*\.\*\* The task says why.$/,
    );
  });

  test("does not repeat git's words on a checkout that could not be read", () => {
    const problem = 'git failed: /srv/secret-place';
    expect(noteOn('denied', { reason: problem }, { ...changeOf(), problem })?.markdown).not.toContain(
      'secret-place',
    );
  });

  test('shows any path as code, even where the reason was cut', () => {
    const pieces = [
      '`',
      '``',
      '"',
      '\\',
      '\n',
      ' ',
      '@team',
      '![](https://x.test/a)',
      '<img src=x>',
      '/lgtm',
      '**',
    ];
    const path = fc.array(fc.constantFrom(...pieces), { minLength: 1 }).map((parts) => parts.join(''));
    const showsAsCode = fc.property(path, fc.integer({ min: 1, max: 300 }), (name, length) => {
      const reason = `${quote(name)} is blocked.`.slice(0, length);
      const html = marked.parse(noteOn('denied', { reason })?.markdown ?? '', { async: false });
      expect(html.replace(/<code>[^<\n]*<\/code>/g, '').trim()).not.toMatch(/@|<img|<a |lgtm|\n/);
    });
    fc.assert(showsAsCode, { seed: 1, numRuns: 500 });
  });
});
