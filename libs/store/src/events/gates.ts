import { brotliCompressSync, brotliDecompressSync, constants } from 'node:zlib';
import type { Gate } from '@rouse/core';

const TIGHT = { params: { [constants.BROTLI_PARAM_QUALITY]: 6 } };

const packed = new WeakMap<Gate[], string>();

/** As base64. Events of one type share their gates, so each list is compressed once. */
export function packGates(gates: Gate[]): string {
  const base64 = packed.get(gates) ?? brotliCompressSync(JSON.stringify(gates), TIGHT).toString('base64');
  packed.set(gates, base64);
  return base64;
}

export function unpackGates(compressed: Buffer): Gate[] {
  return JSON.parse(brotliDecompressSync(compressed).toString());
}
