import { alternativesOf, type Matcher, pathGlob } from '@rouse/core';
import { BLOCKED_BY_DEFAULT } from './blocked-by-default.ts';
import { foldLetters, foldPath } from './fold-path.ts';

export interface PathsPolicy {
  allowed: string[];
  blocked: string[];
}

/** Each answer completes a sentence that starts with the path. Undefined means that nothing is wrong. */
export interface PathRules {
  /** Also asked of the paths by which links lead to a file. */
  whyBlocked(path: string, isLink: boolean): string | undefined;
  whyNotAllowed(path: string): string | undefined;
}

/** What one blocked glob matches, given folded paths. */
interface Block {
  covers: Matcher;
  /** A file or link here would take the place of a folder that leads to the blocked paths. */
  isParent(path: string, isLink: boolean): boolean;
}

const DEFAULT_BLOCKS = BLOCKED_BY_DEFAULT.flatMap(({ what, globs }) =>
  globs.flatMap(alternativesOf).map((glob) => ({ what, ...blockOf(`**/${glob}`) })),
);

/** Windows also knows `.claude` as `CLAUDE~1`: the first six letters of a name, and a number. */
const SHORT_NAME_STEMS = BLOCKED_BY_DEFAULT.flatMap(({ globs }) => globs.flatMap(alternativesOf)).map(
  (glob) =>
    foldLetters(glob)
      .replace(/^\W+/, '')
      .replace(/[./*].*/, '')
      .slice(0, 6),
);

export function createPathRules(paths: PathsPolicy): PathRules {
  const blocks = paths.blocked.flatMap(alternativesOf).map((glob) => blockOf(blockedFromRoot(glob)));
  const allowed = paths.allowed
    .flatMap(alternativesOf)
    .map(fromRoot)
    .map((glob) => ({
      matches: pathGlob(`${glob}/**`),
      unblocks: DEFAULT_BLOCKS.filter((block) => isNamedBy(glob, block)),
    }));
  const restricts = restrictsPaths(paths);

  return {
    whyBlocked(path, isLink) {
      const folded = foldPath(path);
      const spellings = [folded, foldLetters(path)];
      const isHit = ({ covers, isParent }: Block) => spellings.some(covers) || isParent(folded, isLink);
      const names = folded.split('/');
      if (names.includes('.git')) return "is among git's own files";
      if (names.some(isShortName)) return 'may be the short name that Windows has for a blocked path';
      if (blocks.some(isHit)) return 'is in policy.pull_request.paths.blocked';

      const unblocked = allowed.filter(({ matches }) => matches(path)).flatMap(({ unblocks }) => unblocks);
      const block = DEFAULT_BLOCKS.find((each) => isHit(each) && !unblocked.includes(each));
      return block && `counts as ${block.what}, and policy.pull_request.paths.allowed does not name it`;
    },

    whyNotAllowed(path) {
      const isAllowed = !restricts || allowed.some(({ matches }) => matches(path));
      return isAllowed ? undefined : 'is not in policy.pull_request.paths.allowed';
    },
  };
}

/** Whether `paths.allowed` only unblocks, or also keeps a change to the paths that it lists. */
export function restrictsPaths({ allowed }: PathsPolicy): boolean {
  const globs = allowed.flatMap(alternativesOf).map(fromRoot).map(foldLetters);
  return globs.some((glob) => !DEFAULT_BLOCKS.some(({ covers }) => covers(glob)));
}

function blockOf(glob: string): Block {
  const folded = foldLetters(glob);
  const parents = folded
    .split('/')
    .map((name, index, names) => ({ name, matches: pathGlob(names.slice(0, index + 1).join('/')) }))
    .filter(({ name }) => name !== '**');
  return {
    covers: pathGlob(`${folded}/**`),
    // `src/*/key` must not block the plain file `src/a.ts`, but a link there could lead to a `key`.
    isParent: (path, isLink) =>
      parents.some(({ name, matches }) => (isLink || !/[*?]/.test(name)) && matches(path)),
  };
}

/** A glob names a blocked path if it spells out that name, or the name of the folder that holds it. */
function isNamedBy(glob: string, { covers, isParent }: Block): boolean {
  const spelt = foldLetters(glob).replace(/\/\*\*(\/\*[^/]*)?$/, '');
  return covers(spelt) || isParent(spelt, false);
}

function isShortName(name: string): boolean {
  const [, stem] = /^([^~]{1,6})~\d+(?:\.\w{1,3})?$/.exec(name) ?? [];
  return stem !== undefined && (stem === 'git' || SHORT_NAME_STEMS.includes(stem));
}

function fromRoot(glob: string): string {
  return glob.replace(/^\.?\//, '').replace(/\/$/, '');
}

/** As in .gitignore, a name with no slash before its end is blocked at any depth. */
function blockedFromRoot(glob: string): string {
  return /\/./.test(glob) ? fromRoot(glob) : `**/${fromRoot(glob)}`;
}
