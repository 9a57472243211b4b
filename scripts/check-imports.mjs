// Checks the rules of the layout: which way imports run, where SQL is, and where platforms are named.
// Usage: node scripts/check-imports.mjs [ROOT]
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, posix } from 'node:path';

const root = process.argv[2] ?? '.';
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const IMPORT = /^(?:import|export)\s[^;]*?from '([^']+)'|^import '([^']+)'|\bimport\('([^']+)'\)/gm;
const SQL = /\bsql`|['`]\s*(?:select\s[^'`]*\bfrom|insert into|delete from|update \w+ set)\s/;
const PURE = ['libs/core', 'libs/rules', 'libs/actions'];
const PURE_MODULES = ['node:path', 'zod', 'croner'];
const NOT_PLATFORMS = ['shared', 'generic'];

function foldersIn(path) {
  const entries = existsSync(join(root, path)) ? readdirSync(join(root, path), { withFileTypes: true }) : [];
  return entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
}

const inGroup = (group) => foldersIn(group).map((name) => `${group}/${name}`);
const workspaces = [...inGroup('libs'), ...inGroup('services'), 'cli'];
const platforms = foldersIn('libs/providers/src').filter((name) => !NOT_PLATFORMS.includes(name));

function layerOf(workspace) {
  return workspace === 'libs/core' ? 0 : 1 + ['libs', 'services', 'cli'].indexOf(workspace.split('/')[0]);
}

function faultOfWorkspaceImport(workspace, name) {
  const target = workspaces.find((candidate) => posix.basename(candidate) === name) ?? 'cli';
  if (PURE.includes(workspace) && target !== 'libs/core') return 'core, rules and actions must stay pure';
  if (layerOf(target) > layerOf(workspace)) return 'imports run from cli to services to libs to core';
  return layerOf(target) === 2 && layerOf(workspace) === 2 ? 'no service imports another' : undefined;
}

function faultOfImport(workspace, file, specifier) {
  if (specifier.startsWith('.')) {
    const target = posix.join(posix.dirname(file), specifier);
    return target.startsWith(`${workspace}/`) || target === 'package.json'
      ? undefined
      : 'it reaches out of its workspace';
  }
  const [scope, name] = specifier.split('/');
  if (scope === '@rouse') return faultOfWorkspaceImport(workspace, name);
  if (PURE.includes(workspace) && !PURE_MODULES.includes(specifier))
    return 'core, rules and actions must stay pure';
  const mayUse = { 'drizzle-orm': ['libs/store'], pg: ['libs/store', 'libs/queue'] }[scope];
  if (mayUse && !mayUse.includes(workspace)) return 'SQL belongs in libs/store';
  const packageName = scope.startsWith('@') ? `${scope}/${name}` : scope;
  const isShipped = specifier.startsWith('node:') || packageName in dependencies;
  return isShipped ? undefined : "it is not among the root package's dependencies";
}

/** A platform is named in its folder, in the list of platforms, and in Cue's poller, whose files bear its name. */
function strayPlatforms(file, source) {
  if (file === 'libs/providers/src/platforms.ts') return [];
  const code = source.replace(/\/\*[\s\S]*?\*\/|(?<!:)\/\/.*/g, '');
  const importsPoller = (platform) => new RegExp(`'\\.[^']*/${platform}-[^']*'`).test(code);
  // `meta` is also the name of a method and of `import.meta`, so a name after a dot does not count.
  const isNamed = (platform) => new RegExp(`(?<![.\\w])${platform}(?![a-z])`, 'i').test(code);
  return platforms.filter(
    (platform) => isNamed(platform) && !file.includes(`/${platform}`) && !importsPoller(platform),
  );
}

function* faultsOf(workspace, file) {
  const source = readFileSync(join(root, file), 'utf8');
  for (const [, ...specifiers] of source.matchAll(IMPORT)) {
    const specifier = specifiers.find(Boolean);
    const fault = faultOfImport(workspace, file, specifier);
    if (fault) yield `${file} imports ${specifier}: ${fault}`;
  }
  if (workspace !== 'libs/store' && SQL.test(source)) yield `${file}: SQL belongs in libs/store`;
  for (const platform of strayPlatforms(file, source))
    yield `${file}: ${platform} is named outside its folder`;
}

const faults = workspaces.flatMap((workspace) => {
  const names = readdirSync(join(root, workspace, 'src'), { recursive: true }).filter((name) =>
    name.endsWith('.ts'),
  );
  return names.flatMap((name) => [...faultsOf(workspace, `${workspace}/src/${name}`)]);
});
for (const fault of faults) console.error(fault);
process.exitCode = faults.length > 0 ? 1 : 0;
