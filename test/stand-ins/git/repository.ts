import { appendFileSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { diffBetween } from './diff.ts';
import { askGit, runGit } from './run-git.ts';
import { type FileChanges, writeCommit } from './write-commit.ts';

export type { FileChanges };
export type GitRepository = ReturnType<typeof createGitRepository>;

export interface CommitOptions {
  /** A branch, or a whole ref. Default: the default branch. */
  ref?: string;
  /** Default: the ref's tip, or the default branch's for a new ref. Another one rewrites the ref, and `null` gives no parent. */
  parent?: string | null;
  /** A second parent. */
  merge?: string;
  message?: string;
  /** As `Name <address>`. */
  author?: string;
}

interface Push {
  ref: string;
  from: string;
  to: string;
  /** Whether it dropped commits from the ref. */
  forced: boolean;
}

interface RepositoryOptions {
  defaultBranch?: string;
  /** The prefix of the refs that only the platform writes. */
  hiddenRefs: string;
}

/** A bare repository, and what a test does to it without going through the server. */
export function createGitRepository({ defaultBranch = 'main', hiddenRefs }: RepositoryOptions) {
  const dir = mkdtempSync(join(tmpdir(), 'rouse-git-'));
  const listeners: (() => void)[] = [];
  const pushes: Push[] = [];
  const run = (...args: string[]) => runGit(dir, args).toString();
  const sha = (revision: string) =>
    askGit(dir, ['rev-parse', '--verify', '--end-of-options', `${revision}^{commit}`]);
  const read = (revision: string, path: string) => runGit(dir, ['cat-file', 'blob', `${revision}:${path}`]);

  function changed(): void {
    for (const listener of listeners) listener();
  }

  /** Each path's mode. */
  function modes(revision: string): Record<string, string> {
    const entries = run('ls-tree', '-r', '-z', revision).matchAll(/(\d+) \w+ \w+\t([^\0]+)\0/g);
    return Object.fromEntries([...entries].map(([, mode, path]) => [path, mode]));
  }

  run('init', '--quiet', '--bare', '--template=', `--initial-branch=${defaultBranch}`);
  appendFileSync(join(dir, 'config'), configFor(hiddenRefs));

  return {
    dir,
    /** The ref updates that clients have pushed, oldest first. */
    pushes,
    run,
    sha,
    read,
    modes,
    changed,
    onChange: (listener: () => void) => void listeners.push(listener),
    /** Changes these paths and keeps the others. Returns the commit's SHA. */
    commit(files: FileChanges, options: CommitOptions = {}): string {
      const { message = 'Change', author = 'Test <test@example.com>', merge } = options;
      const ref = wholeRef(options.ref ?? defaultBranch);
      const { parent = sha(ref) ?? sha(defaultBranch) } = options;
      const parents = [parent, merge].flatMap((revision) => (revision ? [sha(revision) ?? revision] : []));
      const commit = writeCommit(dir, files, { ref, parents, message, author });
      changed();
      return commit;
    },
    /** Moves a branch or ref anywhere, as a force-push does. `null` deletes it. */
    setRef(ref: string, revision: string | null): void {
      run('update-ref', ...(revision === null ? ['-d', wholeRef(ref)] : [wholeRef(ref), revision]));
      changed();
    },
    branches: () =>
      run('for-each-ref', '--format=%(refname:strip=2)', 'refs/heads').split('\n').filter(Boolean),
    tree: (revision: string) => run('rev-parse', `${revision}^{tree}`).trim(),
    /** Each file's text, and each link's target. */
    files(revision: string): Record<string, string> {
      const blobs = Object.entries(modes(revision)).filter(([, mode]) => mode !== '160000');
      return Object.fromEntries(blobs.map(([path]) => [path, read(revision, path).toString()]));
    },
    /** Of a revision, or a range such as `main..fix`. Newest first. */
    log: (range: string) =>
      run('log', '-z', '--format=%H%n%T%n%P%n%an%n%ae%n%B', range, '--')
        .split('\0')
        .filter(Boolean)
        .map(parseCommit),
    mergeBase: (a: string, b: string) => askGit(dir, ['merge-base', '--end-of-options', a, b]),
    diff: (from: string, to: string) => diffBetween(dir, from, to),
    remove: () => rmSync(dir, { recursive: true, force: true, maxRetries: 5 }),
  };
}

function configFor(hiddenRefs: string): string {
  return `
[uploadpack]
  allowFilter = true
  allowAnySHA1InWant = true
[http]
  receivepack = true
[receive]
  fsckObjects = true
  autogc = false
  hideRefs = ${hiddenRefs}
`;
}

function wholeRef(name: string): string {
  return name.startsWith('refs/') ? name : `refs/heads/${name}`;
}

function parseCommit(record: string) {
  const [sha = '', tree = '', parents = '', name = '', email = '', ...message] = record.split('\n');
  return {
    sha,
    tree,
    parents: parents.split(' ').filter(Boolean),
    author: { name, email },
    message: message.join('\n').trimEnd(),
  };
}
