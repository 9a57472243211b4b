import type { z } from 'zod';
import { type GitLabApi, resultOf } from './api.ts';

interface Reading {
  api: GitLabApi;
  signal: AbortSignal;
}

/** Each item of a listing. A page is fetched only when it is needed. `path` may have a query. */
export async function* listEach<Item>(
  { api, signal }: Reading,
  path: string,
  schema: z.ZodType<Item>,
): AsyncGenerator<Item> {
  const listing = `${path}${path.includes('?') ? '&' : '?'}per_page=100`;
  // A page can be short though more follow, since what the user may not see is dropped from it.
  for (let page: string | null = '1'; page; ) {
    const call = { path: `${listing}&page=${encodeURIComponent(page)}`, signal };
    const response = await api.send(call);
    yield* resultOf(call, response, schema.array());
    page = response.headers.get('x-next-page');
  }
}

export async function listAll<Item>(
  reading: Reading,
  path: string,
  schema: z.ZodType<Item>,
): Promise<Item[]> {
  const items: Item[] = [];
  for await (const item of listEach(reading, path, schema)) items.push(item);
  return items;
}
