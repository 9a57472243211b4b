import { randomUUID } from 'node:crypto';
import {
  eventSchema,
  listedEventSchema,
  listedTaskSchema,
  taskSchema,
  workerSchema,
} from '@rouse/console/schemas';
import { expect } from 'vitest';
import { sleepUntil } from './sleep-until.ts';

export interface Sent {
  body: string | Buffer;
  headers?: Record<string, string>;
}

const ENDED_EVENT = ['completed', 'failed', 'skipped'];

/** Rouse as its senders and operators see it. Every answer is checked against the API's own schemas. */
export function apiAt(urls: { console(): string; ingress(): string }, key: string) {
  function request(path: string, init: RequestInit = {}) {
    const headers = { Authorization: `Bearer ${key}`, 'Content-Type': 'application/json', ...init.headers };
    return fetch(urls.console() + path, { ...init, headers });
  }

  async function get(path: string) {
    const response = await request(path);
    expect(response.status, `GET ${path}`).toBe(200);
    return response.json();
  }

  /** Posts a webhook, with no key unless `headers` has one. */
  function webhook(source: string, { body, headers }: Sent) {
    return fetch(`${urls.ingress()}/webhook/${source}`, { method: 'POST', body, headers });
  }

  /** Posts a webhook that must be accepted, and returns its event's id. */
  async function deliver(source: string, sent: Sent) {
    const response = await webhook(source, sent);
    const text = await response.text();
    expect(response.status, text).toBe(202);
    return JSON.parse(text).id as string;
  }

  const event = async (id: string) => eventSchema.parse(await get(`/event/${id}`));
  const task = async (id: string) => taskSchema.parse(await get(`/task/${id}`));

  async function until<T>(read: () => Promise<T>, holds: (value: T) => unknown, what: string) {
    let last: T | undefined;
    try {
      await sleepUntil(async () => {
        last = await read();
        return holds(last);
      }, what);
    } catch (error) {
      throw new Error(`${error}\nLast seen: ${JSON.stringify(last, null, 1)?.slice(0, 4000)}`);
    }
    return last as T;
  }

  type EventView = Awaited<ReturnType<typeof event>>;
  const eventWhen = (id: string, holds: (seen: EventView) => unknown) =>
    until(() => event(id), holds, `event ${id}`);
  const events = async (query = '') =>
    listedEventSchema.array().parse(await get(`/events?limit=1000&${query}`));

  return {
    request,
    get,
    post: (path: string, body?: object) =>
      request(path, { method: 'POST', body: body && JSON.stringify(body) }),
    webhook,
    deliver,
    /** A fresh event of the generic source in `TEST_SOURCE`. */
    emit(attrs: object = {}, type = 'ping') {
      const headers = { 'X-API-Key': key, 'X-Event-Type': type, 'Content-Type': 'application/json' };
      return deliver('test', { body: JSON.stringify({ nonce: randomUUID(), ...attrs }), headers });
    },
    event,
    task,
    events,
    tasks: async (query = '') => listedTaskSchema.array().parse(await get(`/tasks?limit=1000&${query}`)),
    workers: async () => workerSchema.array().parse(await get('/workers')),
    logs: async (id: string) => (await request(`/task/${id}/logs`)).text(),
    eventWhen,
    /** Waits for the event to end. */
    ended: (id: string) => eventWhen(id, ({ state }) => ENDED_EVENT.includes(state)),
    /** Waits for the event's first task to be in this state, and returns it in full. */
    async taskOf(eventId: string, state: string) {
      const { tasks } = await eventWhen(eventId, (seen) => seen.tasks[0]?.state === state);
      return task(tasks[0].id);
    },
    /** Waits until exactly `count` events fit the query and all have ended. Oldest first. */
    async allEnded(count: number, query = '') {
      const haveEnded = (seen: Awaited<ReturnType<typeof events>>) =>
        seen.length >= count && seen.every(({ state }) => ENDED_EVENT.includes(state));
      const found = await until(() => events(query), haveEnded, `${count} events to end`);
      expect(found).toHaveLength(count);
      return found.reverse();
    },
  };
}

/** rouse.yaml with the generic source that `emit` posts to. */
export const TEST_SOURCE = { 'rouse.yaml': { sources: [{ name: 'test', type_header: 'X-Event-Type' }] } };

/** A rule for every event that `emit` makes. */
export function onTest(rule: object = {}) {
  return { events: [{ source: 'test', on: ['ping'], prompt: '{{.text}}', ...rule }] };
}
