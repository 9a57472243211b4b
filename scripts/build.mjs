// Builds the one package that is shipped. Workspaces are bundled in; the root's dependencies stay outside.
// Usage: node scripts/build.mjs [--out DIR] [--types]
import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import * as esbuild from 'esbuild';
import * as vite from 'vite';

const root = fileURLToPath(new URL('..', import.meta.url));
const { values: flags } = parseArgs({ options: { out: { type: 'string' }, types: { type: 'boolean' } } });
const out = resolve(flags.out ?? join(root, 'dist'));
const forNode = { absWorkingDir: root, bundle: true, format: 'esm', platform: 'node', target: 'node20' };

/** Every file is directly in lib/, so that `../migrations` leads to the same place as it does from a src/. */
function bundleEntries() {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const services = readdirSync(join(root, 'services')).map((name) => [name, `services/${name}/src/main.ts`]);
  return esbuild.build({
    ...forNode,
    entryPoints: { rouse: 'cli/src/main.ts', index: 'cli/src/index.ts', ...Object.fromEntries(services) },
    outdir: join(out, 'lib'),
    splitting: true,
    external: Object.keys(dependencies),
  });
}

/** It runs alone in the worker image, so it needs no other file. */
function bundleAgent() {
  return esbuild.build({
    ...forNode,
    entryPoints: ['libs/agents/src/main.ts'],
    outfile: join(out, 'bin/rouse-agent.mjs'),
  });
}

function bundlePage() {
  // A test runner's NODE_ENV would otherwise give React's development build.
  process.env.NODE_ENV = 'production';
  return vite.build({
    root: join(root, 'services/console/web'),
    logLevel: 'warn',
    build: { outDir: join(out, 'public') },
  });
}

/** The workspaces are not shipped, so the declarations reach libs/core by its path. */
function writeDeclarations() {
  const tsc = [
    'node_modules/typescript/bin/tsc',
    '-p',
    'tsconfig.types.json',
    '--outDir',
    join(out, 'types'),
  ];
  execFileSync(process.execPath, tsc, { cwd: root, stdio: 'inherit' });
  for (const name of ['index', 'start-server']) {
    const file = join(out, 'types/cli/src', `${name}.d.ts`);
    writeFileSync(file, readFileSync(file, 'utf8').replaceAll('@rouse/core', '../../libs/core/src/index.ts'));
  }
}

for (const folder of ['lib', 'migrations', 'types'])
  rmSync(join(out, folder), { recursive: true, force: true });
await Promise.all([bundleEntries(), bundleAgent(), bundlePage()]);
cpSync(join(root, 'libs/store/migrations'), join(out, 'migrations'), { recursive: true });
if (flags.types) writeDeclarations();
