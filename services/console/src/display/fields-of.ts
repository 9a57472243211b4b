import type { FieldView } from '../api/schemas.ts';
import { makeVisible } from './make-visible.ts';

/** Every value in `record`, however deep, under a name such as `comments[0].body`. So no kind of action can hide one. */
export function fieldsOf(record: object): FieldView[] {
  const entries = Object.entries(record).toSorted((a, b) => rankOf(a) - rankOf(b));
  return entries.flatMap(([name, value]) => fieldsUnder(name, value));
}

/** Postgres keeps no order of keys. A title reads best first, and lists and settings last. */
function rankOf([name, value]: [string, unknown]): number {
  if (name === 'title') return 0;
  return typeof value === 'object' ? 2 : 1;
}

function fieldsUnder(name: string, value: unknown): FieldView[] {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null)
    return [{ name: makeVisible(name), text: makeVisible(String(value)) }];
  if (Array.isArray(value)) return value.flatMap((item, index) => fieldsUnder(`${name}[${index}]`, item));
  return Object.entries(value).flatMap(([key, item]) => fieldsUnder(`${name}.${key}`, item));
}
