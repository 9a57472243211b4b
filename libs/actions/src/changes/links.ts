import { foldPath } from './fold-path.ts';

/** A link that passes more names than this, or a longer path, counts as one that never ends. */
const MAX_STEPS = 256;
const MAX_PATH_LENGTH = 4096;

export const MAX_ALIASES = 256;

export interface Link {
  path: string;
  target: string;
}

export interface ResolvedLink {
  path: string;
  /** Where it ends, from the tree's root. Undefined if that is outside the tree, or if it never ends. */
  end?: string;
  /** The folded path of each folder and link on the way. A change to one of them changes where it ends. */
  route: string[];
  foldedEnd?: string;
}

/** Follows each of a tree's links as a filesystem would. */
export function resolveLinks(links: Link[]): ResolvedLink[] {
  const targets = new Map(links.map(({ path, target }) => [path, target]));
  const foldedTargets = new Map(links.map(({ path, target }) => [foldPath(path), target]));
  const targetAt = (path: string) => targets.get(path) ?? foldedTargets.get(foldPath(path));
  return links.map((link) => resolve(link, targetAt));
}

function resolve(link: Link, targetAt: (path: string) => string | undefined): ResolvedLink {
  const route: string[] = [];
  const unresolved = { path: link.path, route };
  const reached = link.path.split('/').slice(0, -1);
  const ahead = link.target.split('/');
  if (isAbsolute(link.target)) return unresolved;

  for (let name = ahead.shift(); name !== undefined; name = ahead.shift()) {
    if (name === '..' && reached.pop() === undefined) return unresolved;
    if (['', '.', '..'].includes(name)) continue;
    const path = [...reached, name].join('/');
    if (route.length === MAX_STEPS || path.length > MAX_PATH_LENGTH) return unresolved;
    route.push(foldPath(path));
    const target = targetAt(path);
    if (target === undefined) reached.push(name);
    else if (isAbsolute(target)) return unresolved;
    else ahead.unshift(...target.split('/'));
  }
  const end = reached.join('/');
  return { ...unresolved, end, foldedEnd: foldPath(end) };
}

function isAbsolute(target: string): boolean {
  return /^([/\\]|[a-z]:[/\\])/i.test(target);
}

/** The other paths whose content changes with `path`, through links. It stops after `MAX_ALIASES`. */
export function aliasesOf(path: string, links: ResolvedLink[]): string[] {
  const found: { path: string; used: ResolvedLink[] }[] = [{ path, used: [] }];
  // The loop also visits what it adds.
  for (const { path: known, used } of found) {
    const folded = foldPath(known);
    for (const link of links.filter((each) => mayFollow(each, used))) {
      const alias = aliasBy(link, known, folded);
      if (alias !== undefined) found.push({ path: alias, used: [...used, link] });
    }
    if (found.length > MAX_ALIASES) break;
  }
  return found.slice(1).map((alias) => alias.path);
}

/** Links to a folder above themselves can be followed in any order and for ever, so a path passes only one. */
function mayFollow(link: ResolvedLink, used: ResolvedLink[]): boolean {
  return !used.includes(link) && !(used.some(leadsUp) && leadsUp(link));
}

function leadsUp({ path, end }: ResolvedLink): boolean {
  return end === '' || (end !== undefined && path.startsWith(`${end}/`));
}

function aliasBy(
  { path: linkPath, route, foldedEnd }: ResolvedLink,
  path: string,
  folded: string,
): string | undefined {
  if (route.includes(folded)) return linkPath;
  if (foldedEnd === '') return `${linkPath}/${path}`;
  if (foldedEnd === undefined || !folded.startsWith(`${foldedEnd}/`)) return undefined;
  // The name as it is spelt, for paths.allowed to match, unless folding split it differently.
  const names = path.split('/');
  const spelt = names.length === folded.split('/').length ? names : folded.split('/');
  return [linkPath, ...spelt.slice(foldedEnd.split('/').length)].join('/');
}
