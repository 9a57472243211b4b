import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import type { GitRepository } from './repository.ts';
import { runGit } from './run-git.ts';

export interface RefUpdate {
  ref: string;
  from: string;
  to: string;
  /** The paths that are added or changed by the commits which no branch has yet. */
  addedPaths(): string[];
}

export interface PushRefusal {
  /** What git prints in brackets after `[remote rejected]`. */
  reason: string;
  /** What git prints after `remote:`. */
  message?: string;
}

const FLUSH = '0000';
const NO_COMMIT = /^0+$/;

/** The updates that a request to git-receive-pack asks for. */
export function updatesIn(body: Buffer, { dir }: GitRepository): RefUpdate[] {
  const lines: string[] = [];
  let offset = 0;
  for (let length = lengthAt(body, 0); length > 0; length = lengthAt(body, offset)) {
    lines.push(body.toString('utf8', offset + 4, offset + length));
    offset += length;
  }
  const pack = body.subarray(offset + FLUSH.length);
  return lines.flatMap((line) => {
    const [, from, to = '', ref = ''] = /^(\w{40}) (\w{40}) ([^\0\n]+)/.exec(line) ?? [];
    if (from === undefined) return [];
    return [{ ref, from, to, addedPaths: () => (NO_COMMIT.test(to) ? [] : pathsAddedBy(dir, pack, to)) }];
  });
}

function lengthAt(body: Buffer, offset: number): number {
  return Number.parseInt(body.toString('latin1', offset, offset + 4), 16);
}

/** Unpacks beside the repository's objects, so that a refused push leaves none there. */
function pathsAddedBy(dir: string, pack: Buffer, tip: string): string[] {
  const env = {
    GIT_OBJECT_DIRECTORY: mkdtempSync(join(dir, 'incoming-')),
    GIT_ALTERNATE_OBJECT_DIRECTORIES: join(dir, 'objects'),
  };
  runGit(dir, ['unpack-objects', '-q'], { env, input: pack });
  const args = [
    'log',
    '-z',
    '--format=',
    '--name-only',
    '--no-renames',
    '--diff-filter=d',
    tip,
    '--not',
    '--branches',
  ];
  return runGit(dir, args, { env }).toString().split('\0').filter(Boolean);
}

export function isForced({ from, to }: RefUpdate, git: GitRepository): boolean {
  return !NO_COMMIT.test(from) && git.mergeBase(from, to) !== from;
}

/** Written by hand because a hook cannot choose the reason, and the platforms give theirs there. */
export function reportOfRefusal(updates: RefUpdate[], { reason, message }: PushRefusal): string {
  const report = ['unpack ok\n', ...updates.map(({ ref }) => `ng ${ref} ${reason}\n`)]
    .map(packetLine)
    .join('');
  const progress = message === undefined ? '' : packetLine(`\x02${message}\n`);
  return progress + packetLine(`\x01${report}${FLUSH}`) + FLUSH;
}

function packetLine(text: string): string {
  return (Buffer.byteLength(text) + 4).toString(16).padStart(4, '0') + text;
}
