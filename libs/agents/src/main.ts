#!/usr/bin/env node
import { readFile } from 'node:fs/promises';
import { text } from 'node:stream/consumers';
import { AGENTS, headOf, isAgentName, messageOf } from '@rouse/core';
import { FILE_SERVER, serveFileTools } from './file-tools/server.ts';
import { runAgent } from './run-agent.ts';

const USAGE = `usage: rouse-agent [${AGENTS.join('|')}], with the prompt on stdin or at $ROUSE_PROMPT_FILE`;
const MAX_CAUSE_LENGTH = 1000;

function log(line: string): void {
  process.stderr.write(`${line}\n`);
}

/** The last line of the log becomes the task's error, so the cause is one line and nothing follows it. */
function fail(cause: string): void {
  log(headOf(cause.replace(/\s+/g, ' ').trim(), MAX_CAUSE_LENGTH));
  process.exitCode = 1;
}

async function main([agent = 'claude', ...others]: string[]): Promise<void> {
  const [root, ...tools] = others;
  if (agent === FILE_SERVER && root) return serveFileTools(root, tools);
  if (!isAgentName(agent) || others.length > 0) return fail(USAGE);

  const file = process.env.ROUSE_PROMPT_FILE;
  const prompt = file ? await readFile(file, 'utf8') : await text(process.stdin);
  if (prompt.trim() === '') return fail(`the prompt is empty; ${USAGE}`);

  // In a container only this process gets the signal. It must stop the CLI, which would go on spending.
  const stopping = new AbortController();
  for (const signal of ['SIGTERM', 'SIGINT']) {
    process.once(signal, () => stopping.abort(`stopped by ${signal}`));
  }

  const { result, error } = await runAgent(agent, { prompt, env: process.env, log, signal: stopping.signal });
  process.stdout.write(`${JSON.stringify(result)}\n`);
  if (error !== undefined) fail(`${agent}: ${error}`);
}

await main(process.argv.slice(2)).catch((error: unknown) => fail(messageOf(error)));
