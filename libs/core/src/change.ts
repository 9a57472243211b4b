interface ChangedFile {
  /** Bytes that are not UTF-8 become U+FFFD. A renamed file is one that is deleted and one that is added. */
  path: string;
  status: 'added' | 'modified' | 'deleted';
}

/** What a program left in its checkout, less what git ignores. */
export interface ChangeSummary {
  /** The commit that was checked out. Empty if that is not known, and then `problem` says why. */
  base: string;
  /** The first `MAX_LISTED_FILES` of them. */
  files: ChangedFile[];
  fileCount: number;
  /** The bytes of its patch, with binary content counted before compression. */
  size: number;
  /** Why it cannot be pushed whatever the policy says, as a sentence. The patch may then be missing or masked. */
  problem?: string;
}

export interface Change extends ChangeSummary {
  /** From `base`, as `git apply` takes it. Empty if nothing changed, or if it could not be kept. */
  patch: Buffer;
}

export const MAX_LISTED_FILES = 3000;

/** The most that `policy.pull_request.max_size` may be. */
export const MAX_CHANGE_BYTES = 64 * 1024 * 1024;

/** Whether the program changed anything, or may have. */
export function hasEdits(change: ChangeSummary | undefined): change is ChangeSummary {
  return change !== undefined && (change.fileCount > 0 || change.problem !== undefined);
}
