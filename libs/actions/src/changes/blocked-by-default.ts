const CI_CONFIGURATION = [
  '.github/workflows',
  '.github/actions',
  '.gitea/workflows',
  '.forgejo/workflows',
  '*.gitlab-ci.{yml,yaml}',
  '.gitlab/ci',
  '.circleci',
  '.buildkite',
  '.teamcity',
  '.tekton',
  '.semaphore',
  '.woodpecker',
  '.azure-pipelines',
  '{.travis,.drone,.woodpecker,.cirrus,.appveyor,appveyor}.{yml,yaml}',
  '{azure-pipelines*,bitbucket-pipelines,buildspec*,cloudbuild*}.{yml,yaml}',
  '{Jenkinsfile,Jenkinsfile.*}',
];

const OWNERS_AND_SUBMODULES = ['CODEOWNERS', '.gitmodules'];

const AGENT_CONFIGURATION = [
  '{CLAUDE,CLAUDE.local,AGENTS,AGENTS.override,GEMINI}.md',
  '{.claude,.claude-plugin,.codex,.gemini,.agents,.cursor,.windsurf,.roo,.continue,.kiro,.junie}',
  '{.cursorrules,.cursorignore,.windsurfrules,.clinerules,.roomodes,.geminiignore,.aider.conf.yml}',
  '{.claude.json,.mcp.json,opencode.json,.opencode}',
  '.vscode/mcp.json',
  '.github/{copilot-instructions.md,copilot,instructions,prompts,agents,chatmodes,skills,hooks}',
  '.gitlab/{duo,agents}',
];

/** Files and folders, at any depth, that decide what runs with a repository's secrets, or who must agree to it. */
export const BLOCKED_BY_DEFAULT: { what: string; globs: string[] }[] = [
  { what: 'CI configuration', globs: CI_CONFIGURATION },
  { what: 'a list of owners or submodules', globs: OWNERS_AND_SUBMODULES },
  { what: "an agent's instructions or settings", globs: AGENT_CONFIGURATION },
];
