import { isJsonObject, type Json } from '@rouse/core';
import type { Value } from './syntax.ts';

type Scalar = string | number | boolean;

/** A value as Go's `%v` prints it, except that a missing one is empty. */
export function format(value: Value): string {
  return formatWith(value ?? '', formatScalar);
}

/** Lists and maps in Go's brackets, with each scalar and key as `scalar` writes it. */
export function formatWith(value: Json, scalar: (value: Scalar) => string): string {
  if (value === null) return '<nil>';
  if (Array.isArray(value)) return `[${value.map((item) => formatWith(item, scalar)).join(' ')}]`;
  if (!isJsonObject(value)) return scalar(value);
  const entries = sortedEntries(value).map(([key, item]) => `${scalar(key)}:${formatWith(item, scalar)}`);
  return `map[${entries.join(' ')}]`;
}

export function formatScalar(value: Scalar): string {
  if (typeof value !== 'number' || Number.isInteger(value) || Math.abs(value) >= 1e-4) return String(value);
  return withGoExponent(value.toExponential());
}

/** Go writes at least two digits of an exponent. */
export function withGoExponent(written: string): string {
  return written.replace(/e([+-])(\d)$/, 'e$10$2');
}

export function sortedEntries(map: Record<string, Json>): [string, Json][] {
  return Object.entries(map).sort(([a], [b]) => compareText(a, b));
}

/** By bytes, as Go compares. */
export function compareText(a: string, b: string): number {
  return Buffer.compare(Buffer.from(a), Buffer.from(b));
}

export function isTrue(value: Value): boolean {
  return typeof value === 'object' && value !== null ? Object.keys(value).length > 0 : Boolean(value);
}

export function kindOf(value: Value): string {
  if (value === undefined || value === null) return 'nothing';
  if (Array.isArray(value)) return 'a list';
  return isJsonObject(value) ? 'a map' : `a ${typeof value}`;
}
