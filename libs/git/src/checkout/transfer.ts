import { gunzipSync, gzipSync } from 'node:zlib';
import { type Change, MAX_CHANGE_BYTES } from '@rouse/core';
import { z } from 'zod';

// A Job returns its change as one line of a container's log: a summary and the patch, in gzip and base64.

const MIB = 1024 * 1024;
const PREFIX = 'change ';

/** In base64 this stays below the 10 MiB at which a kubelet rotates a log by default. */
const MAX_COMPRESSED_BYTES = 7 * MIB;

export const MAX_ENCODED_CHANGE_BYTES = 10 * MIB;

const summarySchema = z.object({
  base: z.string(),
  files: z.array(z.object({ path: z.string(), status: z.enum(['added', 'modified', 'deleted']) })),
  fileCount: z.number(),
  size: z.number(),
  problem: z.string().optional(),
});

export function encodeChange(change: Change): string {
  const whole = compress(change);
  const problem = `The change is larger than the ${MAX_COMPRESSED_BYTES / MIB} MiB, compressed, that a Job can return, so it was not kept.`;
  const fitting =
    whole.length <= MAX_COMPRESSED_BYTES ? whole : compress({ ...change, patch: Buffer.alloc(0), problem });
  return `${PREFIX}${fitting.toString('base64')}\n`;
}

function compress({ patch, ...summary }: Change): Buffer {
  return gzipSync(Buffer.concat([Buffer.from(`${JSON.stringify(summary)}\n`), patch]));
}

/** Undefined unless the log holds a whole change. Gzip ends with a length and a checksum, which tell. */
export function decodeChange(log: string): Change | undefined {
  const line = log.split('\n').find((candidate) => candidate.startsWith(PREFIX)) ?? '';
  try {
    const compressed = Buffer.from(line.slice(PREFIX.length), 'base64');
    const bytes = gunzipSync(compressed, { maxOutputLength: 2 * MAX_CHANGE_BYTES });
    const end = bytes.indexOf('\n');
    const summary = summarySchema.parse(JSON.parse(bytes.subarray(0, end).toString()));
    return { ...summary, patch: bytes.subarray(end + 1) };
  } catch {
    return undefined;
  }
}
