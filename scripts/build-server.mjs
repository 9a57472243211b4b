// Builds everything that runs on Node. Workspaces are bundled in; the root's dependencies stay outside.
import { cpSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import * as esbuild from 'esbuild';

export const root = fileURLToPath(new URL('..', import.meta.url));

const forNode = { absWorkingDir: root, bundle: true, format: 'esm', platform: 'node', target: 'node20' };

/** Every file is directly in lib/, so that `../migrations` leads to the same place as it does from a src/. */
function bundleEntries(out, sourcemap) {
  const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  const services = readdirSync(join(root, 'services')).map((name) => [name, `services/${name}/src/main.ts`]);
  return esbuild.build({
    ...forNode,
    entryPoints: { rouse: 'cli/src/main.ts', index: 'cli/src/index.ts', ...Object.fromEntries(services) },
    outdir: join(out, 'lib'),
    splitting: true,
    sourcemap,
    external: Object.keys(dependencies),
  });
}

/** Each runs alone in the worker image, so it needs no other file. */
function bundleWorkerPrograms(out) {
  return esbuild.build({
    ...forNode,
    entryPoints: {
      'rouse-agent': 'libs/agents/src/main.ts',
      'rouse-checkout': 'libs/git/src/checkout/main.ts',
    },
    outdir: join(out, 'bin'),
    outExtension: { '.js': '.mjs' },
  });
}

function copyMigrations(out) {
  rmSync(join(out, 'migrations'), { recursive: true, force: true });
  cpSync(join(root, 'libs/store/migrations'), join(out, 'migrations'), { recursive: true });
}

/** Chunks of earlier builds stay in lib/, since a server that is still running may yet load them. */
export async function buildServer(out, { sourcemap = false } = {}) {
  await bundleEntries(out, sourcemap);
  await bundleWorkerPrograms(out);
  copyMigrations(out);
}
