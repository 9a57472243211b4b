// A glob compiled to a regular expression can take exponential time on untrusted text.
// These matchers take at most the text's length times the glob's.

const MAX_ALTERNATIVES = 256;

export type Matcher = (text: string) => boolean;

/** `*` matches anything; `{a,b}` matches a or b. */
export function textGlob(glob: string): Matcher {
  const patterns = alternativesOf(glob);
  return (text) => patterns.some((pattern) => matchesWildcards(pattern, text, '*', (a, b) => a === b));
}

/** `*` and `?` stay within a name, dot files included; `**` is any number of folders; `{a,b}` matches a or b. */
export function pathGlob(glob: string): Matcher {
  const patterns = alternativesOf(glob.replace(/^\.\//, '')).map((pattern) => pattern.split('/'));
  const matchesName = (pattern: string, name: string) =>
    matchesWildcards(pattern, name, '*', (a, b) => a === '?' || a === b);
  return (path) => patterns.some((pattern) => matchesWildcards(pattern, path.split('/'), '**', matchesName));
}

/** The globs that its braces stand for. */
export function alternativesOf(glob: string): string[] {
  const [, before, choices, after] = /^(.*?)\{([^{}]*,[^{}]*)\}(.*)$/s.exec(glob) ?? [];
  if (choices === undefined) return [glob];
  const all: string[] = [];
  for (const choice of choices.split(',')) {
    all.push(...alternativesOf(`${before}${choice}${after}`));
    if (all.length > MAX_ALTERNATIVES)
      throw new Error(`its braces give more than ${MAX_ALTERNATIVES} alternatives`);
  }
  return all;
}

/** On a mismatch, the most recent wildcard takes one more item. Backtracking to earlier wildcards never helps. */
function matchesWildcards(
  pattern: ArrayLike<string>,
  items: ArrayLike<string>,
  wildcard: string,
  matchesOne: (part: string, item: string) => boolean,
): boolean {
  let latest: { part: number; item: number } | undefined;
  let part = 0;
  let item = 0;
  while (item < items.length) {
    const wanted = pattern[part];
    if (wanted === wildcard) {
      latest = { part: ++part, item };
    } else if (wanted !== undefined && matchesOne(wanted, items[item] ?? '')) {
      part++;
      item++;
    } else if (latest) {
      part = latest.part;
      item = ++latest.item;
    } else {
      return false;
    }
  }
  while (pattern[part] === wildcard) part++;
  return part === pattern.length;
}
