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
  // Not `split`: this runs some sixty times for each delivery, and mostly ends at the first key.
  for (let start = 0; start <= path.length && value !== undefined; ) {
    const dot = path.indexOf('.', start);
    const end = dot === -1 ? path.length : dot;
    value = childOf(value, path.slice(start, end));
    start = end + 1;
  }
  return value;
}

function childOf(parent: Json, key: string): Json | undefined {
  if (Array.isArray(parent)) return /^\d+$/.test(key) ? parent[Number(key)] : undefined;
  return isJsonObject(parent) && Object.hasOwn(parent, key) ? parent[key] : undefined;
}
