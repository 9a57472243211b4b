import { runGit } from './run-git.ts';

type Content = string | Uint8Array;

/** A file's content, or one of the other things that a tree can hold. `null` deletes the path. */
type FileChange = Content | { executable: Content } | { link: string } | { submodule: string } | null;
export type FileChanges = Record<string, FileChange>;

interface NewCommit {
  ref: string;
  parents: string[];
  message: string;
  author: string;
}

// Each commit is a second later than the last, so that two with the same content differ.
let clock = 1_700_000_000;

/** Uses `git fast-import`, which takes any name and writes 50,000 files in one process. */
export function writeCommit(
  dir: string,
  files: FileChanges,
  { ref, parents, message, author }: NewCommit,
): string {
  const parts = [
    `commit ${ref}\nmark :1\ncommitter ${author} ${++clock} +0000\n`,
    ...data(message),
    ...parents.map((parent, index) => `${index === 0 ? 'from' : 'merge'} ${parent}\n`),
    ...Object.entries(files).flatMap(([path, change]) => commandFor(quote(path), change)),
    '\nget-mark :1\n',
  ];
  const input = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return runGit(dir, ['fast-import', '--quiet', '--force'], { input }).toString().trim();
}

function commandFor(path: string, change: FileChange): Content[] {
  if (change === null) return [`D ${path}\n`];
  if (typeof change === 'string' || change instanceof Uint8Array)
    return [`M 100644 inline ${path}\n`, ...data(change)];
  if ('executable' in change) return [`M 100755 inline ${path}\n`, ...data(change.executable)];
  if ('link' in change) return [`M 120000 inline ${path}\n`, ...data(change.link)];
  return [`M 160000 ${change.submodule} ${path}\n`];
}

function data(content: Content): Content[] {
  return [`data ${Buffer.byteLength(content)}\n`, content, '\n'];
}

function quote(path: string): string {
  return `"${path.replace(/["\\]/g, '\\$&').replaceAll('\n', '\\n')}"`;
}
