import type { SeenRequest, StandInResponse } from '../server.ts';
import type { Grant, Permission } from './auth.ts';
import { type Issue, isPull, type Pull, type Repository } from './repository.ts';
import { found } from './responses.ts';

export interface Call {
  request: SeenRequest;
  repository: Repository;
  grant: Grant | undefined;
}

interface Endpoint {
  needs: Permission[];
  handle(call: Call, ...groups: string[]): StandInResponse;
}

export const ITEMS: Permission[] = ['issues', 'pull_requests'];

/** The path is below /repos/OWNER/NAME. `*` is one segment, and `**` is a name that may hold slashes. */
export function on(pattern: string, needs: Permission[], handle: Endpoint['handle']): [RegExp, Endpoint] {
  const source = pattern
    .replaceAll('.', '\\.')
    .replace(/\*\*?/g, (stars) => (stars === '*' ? '([^/]+)' : '(.+)'));
  return [new RegExp(`^${source}$`), { needs, handle }];
}

export function itemOf({ repository }: Call, number: string): Issue {
  return found(repository.items.find((item) => String(item.number) === number));
}

export function pullOf(call: Call, number: string): Pull {
  return found([itemOf(call, number)].find(isPull));
}

export function isSame(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}
