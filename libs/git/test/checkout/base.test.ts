import { describe, expect, test } from 'vitest';
import type { GitBackedRepository } from '../../../../test/stand-ins/github.ts';
import { BASE_REF } from '../../src/index.ts';
import { addRepository, checkOutOf, hasGit, hub } from './harness.ts';

function addCommits({ git }: GitBackedRepository, ref: string, count: number): string {
  const file = ref.replaceAll('/', '-');
  const commits = Array.from({ length: count }, (_, index) =>
    git.commit({ [file]: `${git.sha(ref)} ${index}` }, { ref }),
  );
  return commits.at(-1) ?? '';
}

/** A branch `topic` that left `main` after its first `before` commits. */
function branched({ before = 1, ahead = 2, behind = 2 } = {}) {
  const repository = addRepository({ file: 'text' });
  const mergeBase = addCommits(repository, 'main', before);
  const revision = addCommits(repository, 'topic', ahead);
  const sha = addCommits(repository, 'main', behind);
  return { repository, mergeBase, sha, request: { revision, base: { sha, branch: 'main' } } };
}

function diffsBy(sh: (script: string) => string, bases: string[]): string[] {
  return [...new Set(bases.map((base) => sh(`git diff --name-only ${base}...HEAD`)))];
}

describe.runIf(hasGit)("a checkout's base", () => {
  test('works under each of its names, without the history before the merge base', async () => {
    const { repository, sha, request } = branched({ before: 20 });
    const { sh, notes } = await checkOutOf(repository, request);
    expect(diffsBy(sh, [sha, 'origin/main', 'main', BASE_REF])).toEqual(['topic']);
    expect(Number(sh('git rev-list --count --all'))).toBeLessThan(10);
    expect(notes).toEqual([]);
  });

  test('has its merge base when that is far back', async () => {
    const { repository, mergeBase, request } = branched({ behind: 70 });
    const { sh } = await checkOutOf(repository, request);
    expect(sh(`git merge-base ${BASE_REF} HEAD`)).toBe(mergeBase);
  });

  test('has the nearest merge base, where an older one is fewer commits away', async () => {
    const repository = addRepository({ file: 'text' });
    const { git } = repository;
    const old = git.sha('main') ?? '';
    const nearest = addCommits(repository, 'main', 1);
    git.commit({ topic: 'x' }, { ref: 'topic', parent: old });
    const revision = git.commit({}, { ref: 'topic', merge: nearest });
    addCommits(repository, 'main', 8);
    const sha = git.commit({}, { merge: git.commit({ side: 'x' }, { ref: 'side', parent: old }) });

    const { sh } = await checkOutOf(repository, { revision, base: { sha } });
    expect(sh(`git merge-base ${sha} HEAD`)).toBe(nearest);
  });

  test('is fetched without the whole history, though it has merged a branch from the first commit', async () => {
    const repository = addRepository({ file: 'text' });
    const { git } = repository;
    const first = git.sha('main') ?? '';
    const mergeBase = addCommits(repository, 'main', 300);
    const revision = addCommits(repository, 'topic', 1);
    const sha = git.commit({}, { merge: git.commit({ side: 'x' }, { ref: 'side', parent: first }) });

    const { sh } = await checkOutOf(repository, { revision, base: { sha } });
    expect(sh(`git merge-base ${sha} HEAD`)).toBe(mergeBase);
    expect(Number(sh('git rev-list --count --all HEAD'))).toBeLessThan(300);
  });

  test("stays the event's commit when its branch has moved on", async () => {
    const { repository, sha, request } = branched({ before: 20 });
    const tip = repository.git.commit({}, { merge: request.revision });
    const { sh } = await checkOutOf(repository, request);
    expect(sh(`git rev-parse ${BASE_REF} origin/main`)).toBe(`${sha}\n${tip}`);
    expect(diffsBy(sh, [BASE_REF])).toEqual(['topic']);
    expect(Number(sh('git rev-list --count --all'))).toBeLessThan(10);
  });

  test.each(['deleted', 'replaced by an unrelated history'])('works when its branch was %s', async (fate) => {
    const { repository, sha, request } = branched();
    if (fate === 'deleted') repository.git.setRef('main', null);
    else repository.git.commit({ other: 'x' }, { parent: null });
    const { sh } = await checkOutOf(repository, request);
    expect(diffsBy(sh, [sha, 'origin/main', 'main', BASE_REF])).toEqual(['topic']);
  });

  test('is its branch when the commit is gone, and the log says so', async () => {
    const { repository, request } = branched();
    const { sh, notes } = await checkOutOf(repository, {
      ...request,
      base: { sha: 'a'.repeat(40), branch: 'main' },
    });
    expect(diffsBy(sh, ['main', BASE_REF])).toEqual(['topic']);
    expect(notes).toEqual([expect.stringContaining('main takes its place')]);
  });

  test.each([
    { sha: 'a'.repeat(40), branch: 'gone' },
    { branch: '*' },
    { branch: '--upload-pack=x' },
    { branch: 'main:refs/x' },
  ])('is missing, rather than wrong, for %o', async (base) => {
    const { repository, request } = branched();
    const { sh, notes } = await checkOutOf(repository, { ...request, base });
    expect(sh('git for-each-ref')).toBe('');
    expect(notes).toEqual([expect.stringContaining('has no base')]);
  });

  test('is not given up because of a transient error', async () => {
    const { repository, sha, request } = branched();
    hub.inject({ kind: 'fail', status: 503 }, { on: ({ bytes }) => bytes.includes(`want ${sha}`) });
    await expect(checkOutOf(repository, request)).rejects.toThrow('503');
  });
});

describe.runIf(hasGit)('a checkout', () => {
  test.each([
    [undefined, '1'],
    [3, '3'],
    [0, '6'],
  ])('with the depth %s has %s commits, also with a base', async (depth, count) => {
    const repository = addRepository({ file: 'text' });
    addCommits(repository, 'main', 5);
    const { sh } = await checkOutOf(repository, { depth, base: { branch: 'main' } });
    expect(sh('git rev-list --count HEAD')).toBe(count);
  });

  test('can be of a branch or of an annotated tag, and a program can commit in it', async () => {
    const { repository, request } = branched();
    repository.git.run('-c', 'user.name=A', '-c', 'user.email=a@b', 'tag', '--message=First', 'v1', 'topic');
    for (const revision of ['topic', 'v1']) {
      const { sh, collect } = await checkOutOf(repository, { revision });
      sh('echo new >new; git add new; git commit -qm New');
      expect(await collect()).toMatchObject({ base: request.revision, fileCount: 1 });
    }
  });
});
