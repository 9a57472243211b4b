import type { z } from 'zod';
import { EarlyResponse, type SeenRequest, type StandInResponse } from '../server.ts';
import type { Item, MergeRequest, Project } from './project.ts';

export interface Call {
  request: SeenRequest;
  project: Project;
}

export type Route = [RegExp, (call: Call, ...captured: string[]) => StandInResponse];

export const ITEM = '((?:merge_requests|issues)/\\d+)';
export const MERGE_REQUEST = 'merge_requests/(\\d+)';

/** The pattern is a regular expression for the method and the path below /projects/ID/. */
export function route(pattern: string, handler: Route[1]): Route {
  return [new RegExp(`^${pattern}$`), handler];
}

export function ok(body: unknown, status = 200): StandInResponse {
  return { status, body };
}

export function refusal(status: number, message: unknown): EarlyResponse {
  return new EarlyResponse({ status, body: { message } });
}

export function found<T>(thing: T | undefined, what = 'Not found'): T {
  if (thing === undefined) throw refusal(404, `404 ${what}`);
  return thing;
}

/** GitLab takes parameters from the query and the body alike, and ignores those that it does not know. */
export function paramsOf<T>({ query, body }: SeenRequest, schema: z.ZodType<T>): T {
  const given = { ...Object.fromEntries(query), ...(body === '' ? {} : JSON.parse(body)) };
  const { data, error } = schema.safeParse(given, { reportInput: true });
  if (error === undefined) return data;
  const problems = error.issues.map(
    ({ path, input }) => `${path.join('.')} is ${input === undefined ? 'missing' : 'invalid'}`,
  );
  throw new EarlyResponse({ status: 400, body: { error: problems.join(', ') } });
}

export function mergeRequestOf({ project }: Call, iid: string): MergeRequest {
  return found(project.mergeRequests.find((each) => String(each.iid) === iid));
}

export function itemAt({ project }: Call, on: string): Item {
  return found([...project.mergeRequests, ...project.issues].find((item) => item.on === on));
}

export function pageOf(items: unknown[], { query }: SeenRequest): StandInResponse {
  const size = Math.min(Number(query.get('per_page') ?? 20), 100);
  const page = Number(query.get('page') ?? 1);
  const headers = { 'x-next-page': items.length > page * size ? String(page + 1) : '' };
  return { status: 200, headers, body: items.slice((page - 1) * size, page * size) };
}
