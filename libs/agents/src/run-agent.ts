import { mkdtemp, realpath, rm } from 'node:fs/promises';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pullRequest } from '@rouse/actions';
import { AGENT_CLIS, type AgentName, type JsonObject } from '@rouse/core';
import type { Adapter, Env, Report } from './adapters/adapter.ts';
import { claude } from './adapters/claude.ts';
import { codex } from './adapters/codex.ts';
import { gemini } from './adapters/gemini.ts';
import { readAllowedActions } from './allowed-actions.ts';
import { answerSchema } from './answer-schema.ts';
import { instructionsFor } from './instructions-for.ts';
import { metadataOf, readPrices } from './metadata.ts';
import { resultOf } from './result-of.ts';
import { type Exit, runCli } from './run-cli.ts';

const ADAPTERS: Record<AgentName, Adapter> = { claude, codex, gemini };

const SIGN_IN_FAILURE = /\b401\b|not logged in|api[ -]?key|auth method|authenticat/i;

interface AgentOptions {
  prompt: string;
  env: Env;
  log(line: string): void;
  /** Stops the CLI. Its reason becomes the error. */
  signal: AbortSignal;
}

/** A failed run has a result too, since it has cost money. */
interface AgentOutcome {
  result: JsonObject;
  error?: string;
}

/** Runs an agent's CLI on a prompt in the current directory, and maps its answer to a worker's result. */
export async function runAgent(agent: AgentName, options: AgentOptions): Promise<AgentOutcome> {
  const { prompt, env, log, signal } = options;
  const actions = readAllowedActions(env);
  const prices = readPrices(env);
  const isCheckout = env.ROUSE_CHECKOUT === '1';
  const mayEdit = pullRequest.field in actions && (await startsInCheckout(env));
  const schema = answerSchema(actions);
  const givingUp = new AbortController();
  // Not in /tmp: a CLI looks for settings in parent folders, and any user can write to /tmp.
  const scratchDir = await mkdtemp(join(homedir(), '.rouse-agent-'));

  try {
    const session = await ADAPTERS[agent].open({
      env,
      schema,
      workDir: process.cwd(),
      isCheckout,
      mayEdit,
      scratchDir,
      log,
      giveUp: (cause) => givingUp.abort(cause),
    });
    // Instructions come first, so that a prompt beginning with "/" is never taken for a command of the CLI.
    const input = [instructionsFor(actions), session.instructions, prompt].filter(Boolean).join('\n\n');
    const stop = AbortSignal.any([signal, givingUp.signal]);
    const exit = await runCli(agent, session, { input, env, log, signal: stop });
    const report = await session.report();

    const metadata = metadataOf(report.usage, prices);
    const error = stop.aborted ? String(stop.reason) : errorOf(report, exit, agent);
    if (error === undefined) return { result: { ...resultOf(report.answer ?? '', actions), metadata } };
    return { result: { metadata }, error: withSignInHelp(error, agent) };
  } finally {
    await rm(scratchDir, { recursive: true, force: true });
  }
}

/** A worker with a `cwd` starts in the workspace although it has a checkout, and must not edit that. */
async function startsInCheckout({ ROUSE_CHECKOUT_DIR: checkout }: Env): Promise<boolean> {
  return checkout !== undefined && (await realpath(checkout)) === process.cwd();
}

function errorOf(report: Report, exit: Exit, agent: AgentName): string | undefined {
  if (exit.kind === 'missing')
    return `not found on PATH. Install it with \`npm install -g ${AGENT_CLIS[agent].package}\``;
  if (report.error !== undefined) return report.error;
  if (exit.kind === 'failed') return exit.cause;
  return report.answer?.trim() ? undefined : 'it ended without an answer';
}

function withSignInHelp(error: string, agent: AgentName): string {
  if (!SIGN_IN_FAILURE.test(error)) return error;
  const { keySource, loginCommand } = AGENT_CLIS[agent];
  return (
    `${error} (Get a key from ${keySource}, put it in secrets.yml as tokens.${agent}.NAME, and give the ` +
    `worker \`token: ${agent}.NAME\`. On your own machine, logging in with \`${loginCommand}\` is enough.)`
  );
}
