import { lstat, realpath } from 'node:fs/promises';
import { basename, dirname, join, relative, resolve, sep } from 'node:path';

/**
 * The real path of a file that need not exist. Throws if it is outside `root`, or in a `.git`.
 * With `keepsLink`, a link at its end stands for itself and not for its target.
 */
export async function resolveInside(root: string, path: string, { keepsLink = false } = {}): Promise<string> {
  const full = resolve(root, path);
  const real = keepsLink ? join(await followLinks(dirname(full)), basename(full)) : await followLinks(full);
  const segments = relative(await realpath(root), real).split(sep);
  if (segments[0] === '..') throw new Error(`${path} is outside the checkout.`);
  if (segments.some((segment) => segment.toLowerCase() === '.git'))
    throw new Error(`${path} belongs to git.`);
  return real;
}

/** A link to nothing fails here, since writing to it would create its target. */
async function followLinks(path: string): Promise<string> {
  const exists = await lstat(path).catch(() => undefined);
  return exists ? realpath(path) : join(await followLinks(dirname(path)), basename(path));
}
