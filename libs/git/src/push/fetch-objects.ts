import { NotOnServerError } from './remote-error.ts';
import type { ScratchRepository } from './scratch-repository.ts';

/** How far back from a branch's tip a commit is looked for, in growing steps. */
const DEPTHS = [16, 256, 4096];

/** By name, the tip of each of these branches that the server has. */
export async function listBranches(
  repository: ScratchRepository,
  names: string[],
): Promise<Map<string, string>> {
  const refs = names.map((name) => `refs/heads/${name}`);
  const listed = await repository.online(['ls-remote', '--heads', 'origin', ...refs]);
  const tips = new Map<string, string>();
  for (const line of listed.toString().split('\n')) {
    const [tip = '', ref = ''] = line.split('\t');
    // ls-remote also lists the refs that only end in a name.
    if (refs.includes(ref)) tips.set(ref.slice('refs/heads/'.length), tip);
  }
  return tips;
}

/** One commit and its trees, with no file's content. False if the server does not have it. */
export async function fetchTrees(repository: ScratchRepository, commit: string): Promise<boolean> {
  try {
    await fetch(repository, [commit], ['--filter=blob:none', '--depth=1']);
    return true;
  } catch (error) {
    if (error instanceof NotOnServerError) return false;
    throw error;
  }
}

/** Those of these blobs that are not here yet, in one request. */
export async function fetchBlobs(repository: ScratchRepository, ids: string[]): Promise<void> {
  if (ids.length === 0) return;
  const checked = await repository.git(['cat-file', '--batch-check'], {
    input: [...new Set(ids)].join('\n'),
  });
  const missing = checked.toString().match(/^\w+(?= missing$)/gm) ?? [];
  if (missing.length > 0) await fetch(repository, missing, ['--filter=blob:none']);
}

/**
 * Fetches commits alone, back from `tip`, until it reaches `commit`. Says whether it did, and so whether `commit` is
 * `tip` or one of its ancestors.
 */
export async function fetchHistory(
  repository: ScratchRepository,
  { tip, commit }: { tip: string; commit: string },
): Promise<boolean> {
  if (tip === commit) return true;
  for (const depth of DEPTHS) {
    await fetch(repository, [tip], ['--filter=tree:0', `--depth=${depth}`]);
    const history = (await repository.line(['rev-list', tip])).split('\n');
    if (history.includes(commit)) return true;
    const isWhole = history.length < depth;
    if (isWhole) break;
  }
  return false;
}

/** Whether a commit after `since`, up to `tip`, has this text in its message. */
export async function hasCommitSaying(
  repository: ScratchRepository,
  text: string,
  { since, tip }: { since: string; tip: string },
): Promise<boolean> {
  if (since === tip) return false;
  await fetchHistory(repository, { tip, commit: since });
  return (await repository.line(['rev-list', '--fixed-strings', `--grep=${text}`, tip])) !== '';
}

function fetch(repository: ScratchRepository, ids: string[], options: string[]): Promise<Buffer> {
  const quietly = ['--quiet', '--no-tags', '--no-write-fetch-head', '--recurse-submodules=no'];
  return repository.fetching(['fetch', ...quietly, ...options, '--stdin', 'origin'], {
    input: `${ids.join('\n')}\n`,
  });
}
