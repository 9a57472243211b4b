import { FILE_SERVER, fileServerCommand } from '../file-tools/server.ts';
import type { Adapter, SessionOptions } from './adapter.ts';
import { createClaudeReader } from './create-claude-reader.ts';

const FLAGS = {
  CLAUDE_MODEL: '--model',
  CLAUDE_EFFORT: '--effort',
  CLAUDE_SYSTEM_PROMPT: '--system-prompt',
  CLAUDE_ALLOWED_TOOLS: '--allowedTools',
  CLAUDE_DISALLOWED_TOOLS: '--disallowedTools',
  CLAUDE_MAX_TURNS: '--max-turns',
  CLAUDE_MAX_BUDGET_USD: '--max-budget-usd',
};

export const claude: Adapter = {
  async open(options) {
    return {
      args: argsFor(options),
      env: {
        // Otherwise "@/some/path" in an event's text attaches that file, whatever the permissions say.
        CLAUDE_CODE_DISABLE_ATTACHMENTS: '1',
        CLAUDE_CODE_DISABLE_NONESSENTIAL_TRAFFIC: '1',
      },
      ...createClaudeReader(options),
    };
  },
};

function permissionArgs({ env, mayEdit, workDir }: SessionOptions): string[] {
  if (env.CLAUDE_PERMISSION_MODE) return [`--permission-mode=${env.CLAUDE_PERMISSION_MODE}`];
  const only = (tools: string) => (env.CLAUDE_ALLOWED_TOOLS ? [] : [`--tools=${tools}`]);
  const hasOwnEditRules = /\b(Edit|Write)\b/.test(
    `${env.CLAUDE_ALLOWED_TOOLS} ${env.CLAUDE_DISALLOWED_TOOLS}`,
  );
  if (!mayEdit || hasOwnEditRules) return ['--permission-mode=dontAsk', ...only('Read,Grep,Glob')];

  const mcpServers = { [FILE_SERVER]: fileServerCommand(workDir, ['delete_file']) };
  return [
    // This mode allows edits in the working directory alone, and not in its `.git`.
    '--permission-mode=acceptEdits',
    ...only('Read,Grep,Glob,Edit,Write'),
    `--mcp-config=${JSON.stringify({ mcpServers })}`,
    `--allowedTools=mcp__${FILE_SERVER}`,
  ];
}

function argsFor(options: SessionOptions): string[] {
  const { env, schema, isCheckout } = options;
  const args = ['--print', '--verbose', '--output-format=stream-json', '--no-session-persistence'];
  args.push(...permissionArgs(options));
  // `--bare` would do this too, but it also ignores OAuth tokens and logins.
  if (isCheckout) args.push('--setting-sources=user', '--strict-mcp-config');
  if (schema) args.push(`--json-schema=${JSON.stringify(schema)}`);
  for (const [variable, flag] of Object.entries(FLAGS)) {
    if (env[variable]) args.push(`${flag}=${env[variable]}`);
  }
  return args;
}
