import type { FieldView } from '../api/schemas.ts';
import { makeVisible } from './make-visible.ts';

/** Every value in `record`, however deep, under a name such as `comments[0].body`. So no kind of action can hide one. */
export function fieldsOf(record: object): FieldView[] {
  return Object.entries(record).flatMap(([name, value]) => fieldsUnder(name, value));
}

function fieldsUnder(name: string, value: unknown): FieldView[] {
  if (value === undefined) return [];
  if (typeof value !== 'object' || value === null)
    return [{ name: makeVisible(name), text: makeVisible(String(value)) }];
  if (Array.isArray(value)) return value.flatMap((item, index) => fieldsUnder(`${name}[${index}]`, item));
  return Object.entries(value).flatMap(([key, item]) => fieldsUnder(`${name}.${key}`, item));
}
