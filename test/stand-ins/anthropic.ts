import type { IncomingHttpHeaders } from 'node:http';
import type { JsonObject } from '@rouse/core';
import { z } from 'zod';
import {
  ApiError,
  type ModelApi,
  type ModelApiOptions,
  type ModelCall,
  piecesOf,
  type Reply,
  startModelApi,
  TOKENS_PER_TURN,
} from './model-api.ts';

/** Claude Code takes structured output as a call of this tool. */
const ANSWER_TOOL = 'StructuredOutput';

const ERROR_TYPES: Record<number, string> = { 401: 'authentication_error', 404: 'not_found_error' };

const requestSchema = z.object({
  model: z.string().startsWith('claude-'),
  max_tokens: z.int().positive(),
  stream: z.literal(true),
  messages: z.array(z.object({ role: z.enum(['user', 'assistant', 'system']) })).min(1),
  tools: z.array(z.object({ name: z.string(), input_schema: z.json().optional() })).default([]),
});

/** Anthropic's Messages API. A key that begins `sk-ant-oat` is an OAuth token. */
export function startAnthropic(options: ModelApiOptions): Promise<ModelApi> {
  return startModelApi(
    {
      env: (url) => ({ ANTHROPIC_BASE_URL: url, CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1' }),
      isCall: (path) => path === '/v1/messages',
      accept({ headers }, body) {
        if (!carriesKey(headers, options.key)) throw new ApiError(401, 'invalid x-api-key');
        if (!headers['anthropic-version']) throw new ApiError(400, 'anthropic-version: header is required');
        const { model, tools } = requestSchema.parse(body);
        const schema = tools.find((tool) => tool.name === ANSWER_TOOL)?.input_schema;
        return { model, tools: tools.map((tool) => tool.name), schema };
      },
      events,
      errorBody: ({ status, message }) => ({
        type: 'error',
        error: { type: ERROR_TYPES[status] ?? 'invalid_request_error', message },
      }),
    },
    options,
  );
}

function carriesKey(headers: IncomingHttpHeaders, key: string): boolean {
  if (!key.startsWith('sk-ant-oat')) return headers['x-api-key'] === key;
  return headers.authorization === `Bearer ${key}` && String(headers['anthropic-beta']).includes('oauth-');
}

function events(reply: Reply, { model }: ModelCall, id: number): JsonObject[] {
  const { block, deltas } = contentOf(reply, id);
  const usage = { input_tokens: TOKENS_PER_TURN.input, output_tokens: 1 };
  const message = { id: `msg_${id}`, type: 'message', role: 'assistant', model, content: [], usage };
  return [
    { type: 'message_start', message: { ...message, stop_reason: null, stop_sequence: null } },
    { type: 'content_block_start', index: 0, content_block: block },
    { type: 'ping' },
    ...deltas.map((delta) => ({ type: 'content_block_delta', index: 0, delta })),
    { type: 'content_block_stop', index: 0 },
    {
      type: 'message_delta',
      delta: { stop_reason: 'text' in reply ? 'end_turn' : 'tool_use', stop_sequence: null },
      usage: { output_tokens: TOKENS_PER_TURN.output },
    },
    { type: 'message_stop' },
  ];
}

function contentOf(reply: Reply, id: number): { block: JsonObject; deltas: JsonObject[] } {
  if ('text' in reply) {
    const deltas = piecesOf(reply.text).map((text) => ({ type: 'text_delta', text }));
    return { block: { type: 'text', text: '' }, deltas };
  }
  const { tool, input } = 'answer' in reply ? { tool: ANSWER_TOOL, input: reply.answer } : reply;
  return {
    block: { type: 'tool_use', id: `toolu_${id}`, name: tool, input: {} },
    deltas: piecesOf(JSON.stringify(input)).map((json) => ({ type: 'input_json_delta', partial_json: json })),
  };
}
