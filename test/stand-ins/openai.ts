import { isJsonObject, type Json, type JsonObject } from '@rouse/core';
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

const requestSchema = z.object({
  model: z.string().min(1),
  stream: z.literal(true),
  input: z.array(z.json()).min(1),
  tools: z.array(z.object({ type: z.string(), name: z.string().optional() })).default([]),
  text: z
    .object({ format: z.object({ type: z.literal('json_schema'), schema: z.json() }).optional() })
    .optional(),
});

/** OpenAI's Responses API, over HTTP alone. */
export function startOpenAi(options: ModelApiOptions): Promise<ModelApi> {
  return startModelApi(
    {
      env: (url) => ({ OPENAI_BASE_URL: `${url}/v1` }),
      isCall: (path) => path === '/v1/responses',
      accept({ headers }, body) {
        if (headers.authorization !== `Bearer ${options.key}`) {
          throw new ApiError(401, 'Incorrect API key provided.');
        }
        const { model, tools, text } = requestSchema.parse(body);
        const schema = text?.format?.schema;
        requireStrict(schema);
        return { model, tools: tools.map((tool) => tool.name ?? tool.type), schema };
      },
      events,
      errorBody: ({ status, message }) => ({
        error: { message, type: 'invalid_request_error', code: status === 401 ? 'invalid_api_key' : null },
      }),
    },
    options,
  );
}

/** Structured output takes only objects that require every property and allow no other. */
function requireStrict(schema: Json | undefined): void {
  if (typeof schema !== 'object' || schema === null) return;
  if (isJsonObject(schema) && isJsonObject(schema.properties)) {
    const required = z.array(z.string()).default([]).parse(schema.required);
    const optional = Object.keys(schema.properties).find((name) => !required.includes(name));
    if (optional) throw new ApiError(400, `Invalid schema: 'required' lacks '${optional}'.`);
    if (schema.additionalProperties !== false) {
      throw new ApiError(400, "Invalid schema: 'additionalProperties' must be false.");
    }
  }
  Object.values(schema).forEach(requireStrict);
}

function events(reply: Reply, { model }: ModelCall, id: number): JsonObject[] {
  const { item, opened, deltas } = outputOf(reply, id);
  const response = { id: `resp_${id}`, object: 'response', model };
  const usage = {
    input_tokens: TOKENS_PER_TURN.input,
    input_tokens_details: { cached_tokens: 0 },
    output_tokens: TOKENS_PER_TURN.output,
    output_tokens_details: { reasoning_tokens: 0 },
    total_tokens: TOKENS_PER_TURN.input + TOKENS_PER_TURN.output,
  };
  const all: JsonObject[] = [
    { type: 'response.created', response: { ...response, status: 'in_progress', output: [] } },
    { type: 'response.output_item.added', output_index: 0, item: { ...item, ...opened } },
    ...deltas,
    { type: 'response.output_item.done', output_index: 0, item },
    { type: 'response.completed', response: { ...response, status: 'completed', output: [item], usage } },
  ];
  return all.map((event, index) => ({ ...event, sequence_number: index }));
}

function outputOf(reply: Reply, id: number): { item: JsonObject; opened: JsonObject; deltas: JsonObject[] } {
  const deltasOf = (type: string, whole: string) =>
    piecesOf(whole).map((delta) => ({ type, item_id: `item_${id}`, output_index: 0, delta }));
  if ('tool' in reply) {
    const json = JSON.stringify(reply.input);
    return {
      item: {
        type: 'function_call',
        id: `item_${id}`,
        call_id: `call_${id}`,
        name: reply.tool,
        ...(reply.namespace && { namespace: reply.namespace }),
        arguments: json,
      },
      opened: { arguments: '' },
      deltas: deltasOf('response.function_call_arguments.delta', json),
    };
  }
  const text = 'text' in reply ? reply.text : JSON.stringify(reply.answer);
  return {
    item: { type: 'message', id: `item_${id}`, role: 'assistant', content: [{ type: 'output_text', text }] },
    opened: { content: [] },
    deltas: deltasOf('response.output_text.delta', text),
  };
}
