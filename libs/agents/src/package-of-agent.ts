import type { AgentName } from '@rouse/core';

const PACKAGES: Record<AgentName, string> = {
  claude: '@anthropic-ai/claude-code',
  codex: '@openai/codex',
  gemini: '@google/gemini-cli',
};

/** The npm package that installs an agent's CLI. */
export function packageOfAgent(agent: AgentName): string {
  return PACKAGES[agent];
}
