import { readable, splitFields } from '../checkout/paths.ts';
import { GitError } from '../run-git.ts';
import { fetchBlobs } from './fetch-objects.ts';
import type { ScratchRepository } from './scratch-repository.ts';
import { listTree, SUBMODULE_MODE } from './tree-entries.ts';

/** The machine's fault rather than the patch's, so that a later attempt may succeed. */
const MACHINE_FAULT = /No space left|quota exceeded|Out of memory|Input\/output error|Too many open files/i;

/**
 * The tree that a patch makes of a commit whose trees have been fetched. Undefined if git refuses the patch.
 * The patch's own list of paths only says what to fetch. Judge the tree.
 */
export async function applyPatch(
  repository: ScratchRepository,
  base: string,
  patch: Buffer,
): Promise<string | undefined> {
  const listed = await apply(repository, ['--numstat', '-z'], patch);
  if (listed === undefined) return undefined;
  const paths = new Set(splitFields(listed).map((record) => record.replace(/^\S+\t\S+\t/, '')));
  const touched = (await listTree(repository, base)).filter(
    ({ mode, rawPath }) => mode !== SUBMODULE_MODE && paths.has(rawPath),
  );
  await fetchBlobs(
    repository,
    touched.map(({ id }) => id),
  );

  await repository.git(['read-tree', base]);
  if ((await apply(repository, ['--cached'], patch)) === undefined) return undefined;
  return repository.line(['write-tree', '--missing-ok']);
}

async function apply(
  repository: ScratchRepository,
  options: string[],
  patch: Buffer,
): Promise<Buffer | undefined> {
  try {
    return await repository.git(['apply', '--whitespace=nowarn', ...options], { input: patch });
  } catch (error) {
    const isRefused =
      error instanceof GitError && error.exitCode !== null && !MACHINE_FAULT.test(error.stderr);
    if (isRefused) return undefined;
    throw error;
  }
}

const NOBODY = {
  GIT_AUTHOR_NAME: 'merge',
  GIT_AUTHOR_EMAIL: '',
  GIT_COMMITTER_NAME: 'merge',
  GIT_COMMITTER_EMAIL: '',
};

/**
 * Makes on `tip` the change from `base` to `tree`, as a cherry-pick would. Nothing else of `base` comes along, even
 * where the branch was rewritten and has dropped it.
 */
export async function replayOnto(
  repository: ScratchRepository,
  { base, tree, tip }: { base: string; tree: string; tip: string },
): Promise<{ tree: string } | { conflicts: string[] }> {
  // merge-tree takes a merge base only from git 2.40, so the three trees get a history that has the right one.
  const commit = (of: string, ...parents: string[]) =>
    repository.line(['commit-tree', '-m', 'merge', ...parents.flatMap((id) => ['-p', id]), `${of}^{tree}`], {
      env: NOBODY,
    });
  const root = await commit(base);
  const sides = [await commit(tip, root), await commit(tree, root)];

  // With --stdin, a conflict is a status in the output, and a failure always means that git could not finish.
  const output = await repository.fetching(['merge-tree', '--stdin', '--name-only', '--no-messages'], {
    input: `${sides.join(' ')}\n`,
  });
  const [status, merged = '', ...conflicts] = splitFields(output);
  return status === '1' ? { tree: merged } : { conflicts: conflicts.filter(Boolean).map(readable) };
}
