import { existsSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import type { AgentName } from '@rouse/core';
import { startAnthropic } from '../stand-ins/anthropic.ts';
import { startGemini } from '../stand-ins/gemini.ts';
import type { ModelApi } from '../stand-ins/model-api.ts';
import { startOpenAi } from '../stand-ins/openai.ts';
import { available } from './needs.ts';

const INSTALL_DIR = process.env.ROUSE_AGENT_CLIS ?? join(tmpdir(), 'rouse-agent-clis');

/** A PATH on which the pinned CLIs hide any that this machine has. */
export const AGENT_PATH = [
  join(INSTALL_DIR, 'node_modules/.bin'),
  dirname(process.execPath),
  '/usr/bin',
  '/bin',
].join(delimiter);

export function agentClisAvailable(): boolean {
  return available('the agent CLIs (run .ci/agent-clis)', existsSync(join(INSTALL_DIR, 'installed')));
}

/** Starts the stand-in for the API that an agent's CLI calls. */
export function startApiFor(agent: AgentName, key: string): Promise<ModelApi> {
  return { claude: startAnthropic, codex: startOpenAi, gemini: startGemini }[agent]({ key });
}
