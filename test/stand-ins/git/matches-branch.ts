/** In a pattern, `*` is any text. */
export function matchesBranch(patterns: string[], branch: string): boolean {
  return patterns.some((pattern) => {
    const literals = pattern.split('*').map((part) => part.replace(/\W/g, '\\$&'));
    return new RegExp(`^${literals.join('.*')}$`).test(branch);
  });
}
