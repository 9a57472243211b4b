import { createHash } from 'node:crypto';
import type { z } from 'zod';
import { EarlyResponse, type SeenRequest, type StandInResponse } from '../server.ts';

export class Refusal extends EarlyResponse {
  constructor(status: number, message: string, headers?: Record<string, string>) {
    super({ status, headers, body: { message } });
  }
}

/** A 422 with its cause in `errors`. That is an object for most resources, and a plain string for reviews. */
export function unprocessable(error: string | object): EarlyResponse {
  const message = typeof error === 'string' ? 'Unprocessable Entity' : 'Validation Failed';
  return new EarlyResponse({ status: 422, body: { message, errors: [error] } });
}

export function ok(body: unknown, status = 200): StandInResponse {
  return { status, body };
}

export function found<T>(thing: T | undefined, message = 'Not Found'): T {
  if (thing === undefined) throw new Refusal(404, message);
  return thing;
}

export function validate(holds: boolean, message: string): void {
  if (!holds) throw new Refusal(422, `Validation Failed: ${message}`);
}

export function bodyOf(request: SeenRequest) {
  try {
    return JSON.parse(request.body);
  } catch {
    throw new Refusal(400, 'Problems parsing JSON');
  }
}

export function parseBody<T>(request: SeenRequest, schema: z.ZodType<T>): T {
  const { data, error } = schema.safeParse(bodyOf(request));
  if (error === undefined) return data;
  const problems = error.issues.map(({ path, message }) => `For '${path.join('/')}', ${message}.`);
  throw new Refusal(422, `Invalid request.\n\n${problems.join('\n')}`);
}

/** One page of a listing, with its Link and ETag. */
export function paged(
  { query, path, headers }: SeenRequest,
  items: unknown[],
  pageKey = 'page',
): StandInResponse {
  const size = Math.min(Number(query.get('per_page') ?? 30), 100);
  const page = Number(query.get(pageKey) ?? 1);
  const body = items.slice((page - 1) * size, page * size);
  const etag = `W/"${createHash('sha256').update(JSON.stringify(body)).digest('hex')}"`;
  if (headers['if-none-match'] === etag) return { status: 304, headers: { etag } };
  const next = new URLSearchParams(query);
  next.set(pageKey, String(page + 1));
  const link = page * size < items.length && { link: `<http://${headers.host}${path}?${next}>; rel="next"` };
  return { status: 200, headers: { etag, ...link }, body };
}

/** The first route whose pattern matches `METHOD /path`, with its groups decoded. */
export function route<Handler>(
  routes: [RegExp, Handler][],
  method: string,
  path: string,
): [Handler, string[]] {
  for (const [pattern, handler] of routes) {
    const match = pattern.exec(`${method} ${path}`);
    if (match) return [handler, match.slice(1).map(decodeURIComponent)];
  }
  throw new Refusal(404, 'Not Found');
}
