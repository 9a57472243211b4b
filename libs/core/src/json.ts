export type Json = string | number | boolean | null | Json[] | JsonObject;

export interface JsonObject {
  [key: string]: Json;
}

export function isJsonObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Follows a dotted path such as `pull_request.head.sha`. A key that itself holds dots wins. */
export function valueAt(root: Json | undefined, path: string): Json | undefined {
  if (isJsonObject(root) && Object.hasOwn(root, path)) return root[path];
  let value = root;
  for (const key of path.split('.')) {
    if (Array.isArray(value)) value = /^\d+$/.test(key) ? value[Number(key)] : undefined;
    else value = isJsonObject(value) && Object.hasOwn(value, key) ? value[key] : undefined;
  }
  return value;
}
