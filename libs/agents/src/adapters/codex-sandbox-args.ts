import { spawnSync } from 'node:child_process';
import { existsSync, realpathSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { FILE_SERVER, fileServerCommand } from '../file-tools/server.ts';
import { FILE_TOOLS } from '../file-tools/tools.ts';
import type { SessionOptions } from './adapter.ts';

const PROBE_TIMEOUT_MS = 30_000;

const USE_FILE_TOOLS =
  `Read and edit files with the tools of the MCP server "${FILE_SERVER}". ` +
  'They can write to the checkout, although apply_patch cannot.';

/** Codex reads files by running commands. These arguments confine them to the working directory. */
export function codexSandboxArgs({ env, workDir, scratchDir, mayEdit, log }: SessionOptions): string[] {
  if (env.CODEX_SANDBOX_MODE) return [`--sandbox=${env.CODEX_SANDBOX_MODE}`];
  const program = findCodex(env.PATH ?? '');
  if (program === undefined) return [];

  // Codex's own `read-only` mode can read every file on the machine, secrets included.
  const access = {
    ':minimal': 'read',
    ':workspace_roots': mayEdit ? 'write' : 'read',
    [installDirOf(program)]: 'read',
  };
  const entries = Object.entries(access)
    .map(([path, level]) => `${JSON.stringify(path)}="${level}"`)
    .join(',');
  const args = ['--config=default_permissions="rouse"', `--config=permissions.rouse.filesystem={${entries}}`];

  // On Linux the sandbox needs user namespaces, which most containers forbid. Codex would not even start.
  const spawnOptions = { cwd: scratchDir, env, encoding: 'utf8', timeout: PROBE_TIMEOUT_MS } as const;
  const probe = spawnSync(program, ['sandbox', ...args, '--', 'true'], spawnOptions);
  if (probe.status === 0) return args;
  const cause = probe.error?.message ?? probe.stderr.trim().split('\n').at(-1);
  const left = mayEdit ? 'edit files, but run no commands' : 'read no files';
  log(
    `Codex's sandbox cannot start here (${cause}), so it can ${left}. ` +
      'Inside a container, CODEX_SANDBOX_MODE=danger-full-access lets it run commands without one.',
  );
  const withoutShell = ['--sandbox=read-only', '--disable=shell_tool', '--disable=view_image'];
  return mayEdit ? [...withoutShell, ...fileToolArgs(workDir)] : withoutShell;
}

function fileToolArgs(workDir: string): string[] {
  const settings = {
    ...fileServerCommand(workDir, Object.keys(FILE_TOOLS)),
    required: true,
    default_tools_approval_mode: 'approve',
  };
  return [
    ...Object.entries(settings).map(
      ([key, value]) => `--config=mcp_servers.${FILE_SERVER}.${key}=${JSON.stringify(value)}`,
    ),
    `--config=developer_instructions=${JSON.stringify(USE_FILE_TOOLS)}`,
  ];
}

function findCodex(path: string): string | undefined {
  const candidates = path.split(delimiter).map((dir) => join(dir, 'codex'));
  const found = candidates.find((candidate) => existsSync(candidate));
  return found && realpathSync(found);
}

/** The sandbox starts each command through Codex's own binary, so it must see where that is installed. */
function installDirOf(program: string): string {
  // From npm it is @openai/codex/bin/codex.js, and the binary is in another package of that scope.
  return program.endsWith('.js') ? join(program, '../../..') : dirname(program);
}
