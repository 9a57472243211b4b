import type { Stats } from 'node:fs';
import { lstat } from 'node:fs/promises';

/** A path as git prints it, with one character for each byte, since a file's name need not be UTF-8. */
export type RawPath = string;

/** The fields of output that git printed with `-z`. One that is cut off is left out. */
export function splitFields(output: Buffer): RawPath[] {
  return output.toString('latin1').split('\0').slice(0, -1);
}

export function joinFields(paths: RawPath[]): Buffer {
  return Buffer.from(paths.map((path) => `${path}\0`).join(''), 'latin1');
}

export function readable(path: RawPath): string {
  return Buffer.from(path, 'latin1').toString();
}

/** For a sentence. */
export function quoted(path: RawPath): string {
  return JSON.stringify(readable(path));
}

export function pathIn(folder: string, path: RawPath): Buffer {
  return Buffer.concat([Buffer.from(`${folder}/`), Buffer.from(path, 'latin1')]);
}

/** Does not follow a link. Resolves with undefined if nothing is there. */
export function statIn(folder: string, path: RawPath): Promise<Stats | undefined> {
  return lstat(pathIn(folder, path)).catch((error) => {
    if (!['ENOENT', 'ENOTDIR', 'ELOOP'].includes(error.code)) throw error;
    return undefined;
  });
}
