import { type Json, valueAt } from '@rouse/core';

export function numberAt(root: Json | undefined, path: string): number | undefined {
  const value = valueAt(root, path);
  return typeof value === 'number' ? value : undefined;
}
