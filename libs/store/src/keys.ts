import { createHash } from 'node:crypto';
import { v7 } from 'uuid';

/** Ids sort by the time they were made. */
export function newId(): string {
  return v7();
}

/** No id made at or after this time sorts before this one. */
export function firstIdAt(time: Date): string {
  return v7({ msecs: time.getTime(), random: new Uint8Array(16) });
}

const FITS_AN_INDEX = /^(?!sha256:)[\x20-\x7e]{1,200}$/;

/** A key from outside may be of any length and hold anything. Short, plain ones stay readable; the rest are hashed. */
export function indexKey(key: string): string {
  if (FITS_AN_INDEX.test(key)) return key;
  return `sha256:${createHash('sha256').update(key, 'utf16le').digest('hex')}`;
}

export function optionalKey(key: string | undefined): string | undefined {
  return key ? indexKey(key) : undefined;
}
