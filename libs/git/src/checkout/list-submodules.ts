import type { Clone } from './clone.ts';

export interface Submodule {
  parent: Clone;
  name: string;
  path: string;
  /** As `.gitmodules` has it. */
  url: string;
  commit: string;
}

/** The commit of each submodule by its path, from the output of `git ls-files --stage -z`. */
export function gitlinksIn(listing: string): Map<string, string> {
  const entries = listing.matchAll(/(?:^|\0)160000 (\w+) \d\t([^\0]+)/g);
  return new Map([...entries].map(([, commit = '', path = '']) => [path, commit]));
}

/** Those that are both in the commit and in its `.gitmodules`, of which only paths and addresses are read. */
export async function listSubmodules(parent: Clone): Promise<Submodule[]> {
  const listing = await parent.tryGit('config', '--blob=HEAD:.gitmodules', '--no-includes', '--list', '-z');
  if (listing === undefined) return [];
  const names = new Map<string, string>();
  const urls = new Map<string, string>();
  for (const entry of listing.split('\0')) {
    const [, name = '', key, value = ''] = /^submodule\.([^\n]+)\.(path|url)\n(.*)$/s.exec(entry) ?? [];
    if (key === 'path') names.set(value, name);
    if (key === 'url') urls.set(name, value);
  }

  const gitlinks = gitlinksIn(await parent.git('ls-files', '--stage', '-z'));
  return [...gitlinks].flatMap(([path, commit]) => {
    const name = names.get(path);
    return name === undefined ? [] : [{ parent, name, path, commit, url: urls.get(name) ?? '' }];
  });
}
