import { fileURLToPath } from 'node:url';
import type { AgentName } from '@rouse/core';

/** The command that runs an agent: the bundled entry point on this host, or its copy in the stock image. */
export function agentArgv(agent: AgentName, where: 'local' | 'image'): string[] {
  if (where === 'image') return ['rouse-agent', agent];
  return [process.execPath, fileURLToPath(new URL('../bin/rouse-agent.mjs', import.meta.url)), agent];
}
