import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Json, JsonObject } from '@rouse/core';
import { z } from 'zod';

/**
 * What the model does next. `answer` is structured output, in the way that each API gives it.
 * Only OpenAI groups tools under a `namespace`.
 */
export type Reply =
  { text: string } | { answer: JsonObject } | { tool: string; namespace?: string; input: JsonObject };

/** `after` holds the turn back until it resolves. */
export type Turn = (Reply | { status: number; message: string }) & { after?: Promise<unknown> };

/** One accepted call of the model. */
export interface ModelCall {
  model: string;
  /** Every text in the request: instructions, prompt and tool results. */
  text: string;
  tools: string[];
  /** The JSON Schema that the answer must follow, if one was asked for. */
  schema?: Json;
  body: Json;
}

export interface ModelApiOptions {
  key: string;
  /** Where to listen. The default is loopback, on a free port. */
  host?: string;
  port?: number;
}

export interface ModelApi {
  url: string;
  /** Variables that point the CLI here and turn its other traffic off. The key is not among them. */
  env: Record<string, string>;
  calls: ModelCall[];
  /** Requests for routes that the API does not serve, and every other host that the CLI tried to reach. */
  strays: string[];
  /** Sets the model's next turns. The last one repeats. */
  script(...turns: Turn[]): void;
  close(): Promise<void>;
}

/** What every turn is billed. */
export const TOKENS_PER_TURN = { input: 1200, output: 300 };

/** One vendor's wire format. */
export interface Dialect {
  env(url: string): Record<string, string>;
  /**
   * The fixed response to a request that the CLI makes for its own purposes, outside the script. `route` is
   * `METHOD /path`.
   */
  fixed?(route: string): Json | undefined;
  isCall(path: string): boolean;
  /** Throws `ApiError` where the real API would refuse. */
  accept(request: IncomingMessage, body: Json): Pick<ModelCall, 'model' | 'tools' | 'schema'>;
  events(reply: Reply, call: ModelCall, id: number): JsonObject[];
  errorBody(error: ApiError): Json;
}

export class ApiError extends Error {
  readonly status: number;

  constructor(status: number, message: string) {
    super(message);
    this.status = status;
  }
}

export async function startModelApi(dialect: Dialect, options: ModelApiOptions): Promise<ModelApi> {
  const { host = '127.0.0.1', port = 0 } = options;
  const calls: ModelCall[] = [];
  const strays: string[] = [];
  let turns: Turn[] = [];

  async function serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const path = request.url?.split('?')[0] ?? '';
    const route = `${request.method} ${path}`;
    const fixed = dialect.fixed?.(route);
    if (fixed !== undefined) return sendJson(response, 200, fixed);
    if (request.method !== 'POST' || !dialect.isCall(path)) {
      strays.push(route);
      throw new ApiError(404, `${route} is not served`);
    }
    const body = z.json().parse(JSON.parse(await text(request)));
    const call = { ...dialect.accept(request, body), text: textsIn(body).join('\n'), body };
    calls.push(call);
    const turn = turns.length > 1 ? turns.shift() : turns[0];
    if (turn === undefined) throw new ApiError(400, 'the stand-in has no script');
    await turn.after;
    if ('status' in turn) throw new ApiError(turn.status, turn.message);
    sendEvents(response, dialect.events(turn, call, calls.length));
  }

  const server = createServer((request, response) => {
    serve(request, response).catch((thrown: unknown) => {
      const error = thrown instanceof ApiError ? thrown : new ApiError(400, String(thrown));
      sendJson(response, error.status, dialect.errorBody(error));
    });
  });
  // The server is also the CLI's proxy, and forwards nothing: no test can reach another host.
  server.on('connect', (request, socket) => {
    strays.push(`CONNECT ${request.url}`);
    socket.on('error', () => socket.destroy()).end('HTTP/1.1 403 Forbidden\r\n\r\n');
  });
  server.on('upgrade', (_request, socket) => {
    socket.on('error', () => socket.destroy()).end('HTTP/1.1 426 Upgrade Required\r\n\r\n');
  });
  await once(server.listen(port, host), 'listening');
  const url = `http://${host}:${(server.address() as AddressInfo).port}`;

  return {
    url,
    env: { ...dialect.env(url), HTTP_PROXY: url, HTTPS_PROXY: url, NO_PROXY: host },
    calls,
    strays,
    script(...next) {
      turns = next;
    },
    async close() {
      server.closeAllConnections();
      await once(server.close(), 'close');
    },
  };
}

function textsIn(value: Json): string[] {
  if (typeof value === 'string') return [value];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(textsIn) : [];
}

function sendJson(response: ServerResponse, status: number, body: Json): void {
  response.writeHead(status, { 'content-type': 'application/json' }).end(JSON.stringify(body));
}

function sendEvents(response: ServerResponse, events: JsonObject[]): void {
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  for (const event of events) {
    if (event.type !== undefined) response.write(`event: ${event.type}\n`);
    // Google's client takes a bare line separator for the end of the event.
    response.write(`data: ${JSON.stringify(event).replaceAll('\u2028', '\\u2028')}\n\n`);
  }
  response.end();
}

/** Cuts a text in two, since a model never streams its answer in one piece. */
export function piecesOf(whole: string): string[] {
  const characters = [...whole];
  const middle = Math.ceil(characters.length / 2);
  return [characters.slice(0, middle).join(''), characters.slice(middle).join('')];
}
