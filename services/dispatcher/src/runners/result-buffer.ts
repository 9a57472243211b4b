import { MAX_RESULT_BYTES } from '@rouse/core';

export interface ResultBuffer {
  /** Returns false, and keeps no more, once the result is over the limit. */
  add(chunk: Buffer): boolean;
  text(): string;
}

export function createResultBuffer(): ResultBuffer {
  const chunks: Buffer[] = [];
  let size = 0;
  return {
    add(chunk) {
      size += chunk.length;
      if (size > MAX_RESULT_BYTES) return false;
      chunks.push(chunk);
      return true;
    },
    text: () => Buffer.concat(chunks).toString(),
  };
}
