import { deflateRawSync, inflateRawSync } from 'node:zlib';
import type { Gate } from '@rouse/core';

const packed = new WeakMap<Gate[], string>();

/** As base64. Events of one type share their gates, so each list is deflated once. */
export function packGates(gates: Gate[]): string {
  const base64 = packed.get(gates) ?? deflateRawSync(JSON.stringify(gates)).toString('base64');
  packed.set(gates, base64);
  return base64;
}

export function unpackGates(deflated: Buffer): Gate[] {
  return JSON.parse(inflateRawSync(deflated).toString());
}
