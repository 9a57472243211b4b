import { createInterface } from 'node:readline';
import { headOf, messageOf } from '@rouse/core';
import { z } from 'zod';
import { FILE_TOOLS, type FileTool } from './tools.ts';

// An MCP server on stdin and stdout. It gives an agent those tools for its checkout that its CLI has only in a shell.

/** The name under which a CLI knows the server, and the entry point's argument that starts it. */
export const FILE_SERVER = 'checkout';

const PROTOCOL_VERSION = '2025-06-18';
const METHOD_NOT_FOUND = -32601;
const MAX_OUTPUT_LENGTH = 40_000;

const messageSchema = z.object({
  id: z.union([z.string(), z.number()]).optional(),
  method: z.string().optional(),
  params: z.object({ name: z.string().optional(), arguments: z.unknown().optional() }).default({}),
});

type Message = z.infer<typeof messageSchema>;

/** How a CLI starts the server, with only these tools. */
export function fileServerCommand(root: string, tools: string[]): { command: string; args: string[] } {
  return { command: process.execPath, args: [process.argv[1] ?? '', FILE_SERVER, root, ...tools] };
}

export async function serveFileTools(root: string, names: string[]): Promise<void> {
  const tools = new Map(Object.entries(FILE_TOOLS).filter(([name]) => names.includes(name)));
  for await (const line of createInterface({ input: process.stdin })) {
    const message = messageSchema.parse(JSON.parse(line));
    // A notification has no id, and gets no answer.
    if (message.id === undefined) continue;
    const result = await resultOf(message, root, tools);
    const answer = result ? { result } : { error: { code: METHOD_NOT_FOUND, message: 'Method not found' } };
    process.stdout.write(`${JSON.stringify({ jsonrpc: '2.0', id: message.id, ...answer })}\n`);
  }
}

async function resultOf(
  { method, params }: Message,
  root: string,
  tools: Map<string, FileTool>,
): Promise<object | undefined> {
  switch (method) {
    case 'initialize':
      return {
        protocolVersion: PROTOCOL_VERSION,
        capabilities: { tools: {} },
        serverInfo: { name: FILE_SERVER, version: '1' },
      };
    case 'ping':
      return {};
    case 'tools/list':
      return { tools: [...tools].map(([name, tool]) => describe(name, tool)) };
    case 'tools/call':
      return callTool(tools.get(params.name ?? ''), root, params.arguments);
    default:
      return undefined;
  }
}

function describe(name: string, { description, input }: FileTool): object {
  return { name, description, inputSchema: z.toJSONSchema(input, { io: 'input', target: 'draft-7' }) };
}

async function callTool(tool: FileTool | undefined, root: string, input: unknown): Promise<object> {
  try {
    if (tool === undefined) throw new Error('There is no such tool.');
    const output = await tool.call(root, input);
    const text =
      output.length > MAX_OUTPUT_LENGTH ? `${headOf(output, MAX_OUTPUT_LENGTH)}\n[Cut off here.]` : output;
    return { content: [{ type: 'text', text }] };
  } catch (error) {
    return { content: [{ type: 'text', text: messageOf(error) }], isError: true };
  }
}
