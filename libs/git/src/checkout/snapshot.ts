import { constants } from 'node:fs';
import { cp, readFile, writeFile } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { z } from 'zod';
import type { CheckoutFolders } from './request.ts';

// A snapshot is a copy of the objects and the index of a fresh checkout, and of each of its submodules.
// With it, a change can be read without opening any `.git` that the program could write to.

const MANIFEST = 'manifest.json';

const entrySchema = z.object({ path: z.string(), commit: z.string(), store: z.string() });
const manifestSchema = z.tuple([entrySchema], entrySchema);

/** `path` is below the checkout, and `store` below the snapshot. */
export type SnapshotEntry = z.infer<typeof entrySchema>;

export interface SnapshotWriter {
  /** Records the clone in `folder`. The checkout itself comes first. */
  add(folder: string, commit: string): Promise<void>;
  save(): Promise<void>;
}

export function createSnapshot({ checkout, snapshot }: CheckoutFolders): SnapshotWriter {
  const entries: SnapshotEntry[] = [];
  return {
    async add(folder, commit) {
      const store = String(entries.length);
      entries.push({ path: relative(checkout, folder), commit, store });
      // Git needs the index's time to notice a file that was edited in the second of its checkout.
      const options = { recursive: true, preserveTimestamps: true, mode: constants.COPYFILE_FICLONE };
      for (const name of ['objects', 'index']) {
        await cp(join(folder, '.git', name), join(snapshot, store, name), options);
      }
    },
    save: () => writeFile(join(snapshot, MANIFEST), JSON.stringify(entries)),
  };
}

/** The checkout, and then its submodules. */
export async function readSnapshot(snapshot: string): Promise<[SnapshotEntry, ...SnapshotEntry[]]> {
  return manifestSchema.parse(JSON.parse(await readFile(join(snapshot, MANIFEST), 'utf8')));
}
