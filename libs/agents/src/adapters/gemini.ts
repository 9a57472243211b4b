import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { AGENT_CLIS } from '@rouse/core';
import { FILE_SERVER, fileServerCommand } from '../file-tools/server.ts';
import type { Adapter, SessionOptions } from './adapter.ts';
import { createGeminiReader } from './create-gemini-reader.ts';
import { refuseLinkedInstructions } from './refuse-linked-instructions.ts';

const READING_TOOLS = ['list_directory', 'read_file', 'grep_search', 'glob'];
const EDITING_TOOLS = ['write_file', 'replace', `mcp_${FILE_SERVER}_delete_file`];

/**
 * Unattended, Gemini CLI runs only in a folder that it trusts, and then loads that folder's hooks, MCP servers
 * and .env. So it starts in the scratch folder, and gets the working directory as an extra folder.
 */
export const gemini: Adapter = {
  async open(options) {
    const { env, workDir, scratchDir, isCheckout, mayEdit } = options;
    const approvalMode = env.GEMINI_APPROVAL_MODE || (mayEdit ? 'auto_edit' : 'default');
    if (isCheckout) await refuseLinkedInstructions(workDir);
    await mkdir(join(scratchDir, '.gemini'));
    await writeFile(join(scratchDir, '.gemini/settings.json'), JSON.stringify(settingsFor(options)));
    // Otherwise each "@word" in the prompt is replaced by the file or folder of that name. Absolute paths still work.
    await writeFile(join(scratchDir, '.geminiignore'), '*\n');
    return {
      // The CLI reads GEMINI_MODEL itself.
      args: ['--output-format=stream-json', `--approval-mode=${approvalMode}`],
      cwd: scratchDir,
      env: { GEMINI_CLI_TRUST_WORKSPACE: 'true', GEMINI_CLI_NO_RELAUNCH: 'true' },
      instructions: `The task's files are in ${workDir}. Work there, and give every tool an absolute path.`,
      ...createGeminiReader(options),
    };
  },
};

function settingsFor({ workDir, env, mayEdit }: SessionOptions): object {
  const hasKey = Boolean(env[AGENT_CLIS.gemini.keyVariable]);
  const fileServer = { ...fileServerCommand(workDir, ['delete_file']), trust: true };
  return {
    ...(mayEdit && !env.GEMINI_APPROVAL_MODE && { mcpServers: { [FILE_SERVER]: fileServer } }),
    context: { includeDirectories: [workDir] },
    // Leaving plan mode unattended would switch on every tool.
    general: { plan: { enabled: false }, enableAutoUpdate: false },
    privacy: { usageStatisticsEnabled: false },
    tools: env.GEMINI_APPROVAL_MODE
      ? {}
      : { core: mayEdit ? [...READING_TOOLS, ...EDITING_TOOLS] : READING_TOOLS },
    // A key wins over a login, as it does with the other CLIs.
    security: hasKey ? { auth: { selectedType: 'gemini-api-key' } } : {},
  };
}
