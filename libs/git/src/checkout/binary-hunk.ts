import { inflateSync } from 'node:zlib';

// The format is that of `git diff --binary`: deflated bytes in base 85, which are a file or a delta to one.

const BASE_85 = '0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz!#$%&()*+-;<=>?@^_`{|}~';
const DIGITS = new Uint8Array(128);
for (const [value, digit] of [...BASE_85].entries()) DIGITS[digit.charCodeAt(0)] = value;

const HIGH_BIT = 0x80;

export interface BinaryHunk {
  kind: 'literal' | 'delta';
  /** Of the file or the delta, before compression. */
  size: number;
  lines: string;
}

/** The size of the file that the hunk makes. */
export function sizeAfter(hunk: BinaryHunk): number {
  return hunk.kind === 'literal' ? hunk.size : readDelta(inflate(hunk)).size;
}

/** The bytes that the hunk brings: a whole file, or the parts that a delta does not copy from the old one. */
export function bytesIn(hunk: BinaryHunk): Buffer {
  return hunk.kind === 'literal' ? inflate(hunk) : Buffer.concat(readDelta(inflate(hunk)).inserts);
}

function inflate({ lines, size }: BinaryHunk): Buffer {
  const bytes = Buffer.alloc(lines.length);
  let length = 0;
  for (const line of lines.split('\n')) {
    // A line begins with its length. Only the last is padded, and zlib ignores what follows its stream.
    for (let start = 1; start < line.length; start += 5) {
      let word = 0;
      for (let at = start; at < start + 5; at++) word = word * 85 + (DIGITS[line.charCodeAt(at)] ?? 0);
      length = bytes.writeUInt32BE(word, length);
    }
  }
  return inflateSync(bytes.subarray(0, length), { maxOutputLength: size + 1 });
}

function readDelta(delta: Buffer): { size: number; inserts: Buffer[] } {
  let offset = 0;
  const nextByte = () => delta.readUInt8(offset++);
  function nextSize(): number {
    const byte = nextByte();
    return byte < HIGH_BIT ? byte : byte - HIGH_BIT + nextSize() * HIGH_BIT;
  }

  // The old file's size comes first.
  nextSize();
  const size = nextSize();
  const inserts: Buffer[] = [];
  while (offset < delta.length) {
    const command = nextByte();
    const isInsert = command < HIGH_BIT;
    if (isInsert) inserts.push(delta.subarray(offset, offset + command));
    // A copy is followed by one byte for each of its other bits that is set.
    offset += isInsert ? command : command.toString(2).replaceAll('0', '').length - 1;
  }
  return { size, inserts };
}
