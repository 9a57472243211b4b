import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';

/** The branch that is checked out there, or an empty string. It reads git's files: the services' image has no git. */
export function gitBranchOf(folder: string): string {
  try {
    const head = readFileSync(join(gitDirOf(folder), 'HEAD'), 'utf8');
    return /^ref: refs\/heads\/(.+)$/m.exec(head)?.[1] ?? '';
  } catch {
    return '';
  }
}

function gitDirOf(folder: string): string {
  const dotGit = join(folder, '.git');
  if (!existsSync(dotGit)) return dirname(folder) === folder ? dotGit : gitDirOf(dirname(folder));
  if (statSync(dotGit).isDirectory()) return dotGit;
  // In a worktree or a submodule, `.git` is a file that points to the real one.
  const pointer = readFileSync(dotGit, 'utf8');
  return resolve(folder, pointer.replace('gitdir:', '').trim());
}
