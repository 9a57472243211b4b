import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { satisfies } from 'semver';
import { expect, test } from 'vitest';
import { run } from '../support/cli.ts';
import { repositoryRoot } from '../support/needs.ts';
import { tempDir } from '../support/temp-dir.ts';

const FILES = [
  'cli',
  'libs/core',
  'libs/rules',
  'libs/store',
  'libs/config',
  'services/ingress',
  'services/matcher',
];

function checkTree(file: string, source: string) {
  const empty = Object.fromEntries(FILES.map((workspace) => [`${workspace}/src/index.ts`, '']));
  const manifest = JSON.stringify({ dependencies: { pg: '8' } });
  const cwd = tempDir({
    ...empty,
    'package.json': manifest,
    'libs/providers/src/slack/index.ts': "'slack'",
    [file]: source,
  });
  return run(process.execPath, [join(repositoryRoot, 'scripts/check-imports.mjs')], { cwd });
}

test.each([
  ['libs/store', "import { a } from '@rouse/matcher';", 'imports run from cli'],
  ['services/ingress', "await import('@rouse/matcher');", 'no service imports another'],
  ['services/ingress', "export * from '../../matcher/src/index.ts';", 'reaches out of its workspace'],
  ['libs/core', "import {\n  readFile,\n} from 'node:fs';", 'must stay pure'],
  ['libs/rules', "import type { Db } from '@rouse/store';", 'must stay pure'],
  ['services/matcher', "import pg from 'pg';", 'SQL belongs in libs/store'],
  ['services/matcher', "db.execute('select id from events');", 'SQL belongs in libs/store'],
  ['libs/config', "if (source === 'Slack') return;", 'slack is named outside its folder'],
  ['cli', "import pad from 'left-pad';", "not among the root package's dependencies"],
])('the import check refuses, in %s, %j', async (workspace, source, said) => {
  expect(await checkTree(`${workspace}/src/bad.ts`, source)).toMatchObject({
    code: 1,
    stderr: expect.stringContaining(said),
  });
});

test('the import check passes what the rules allow', async () => {
  const source = "import '@rouse/ingress';\nimport '@rouse/matcher';\nimport './index.ts';";
  expect(await checkTree('cli/src/good.ts', source)).toMatchObject({ code: 0, stderr: '' });
});

test('the lock file names no registry, and every package in it runs on Node 20.20 and 24', () => {
  const lock = JSON.parse(readFileSync(join(repositoryRoot, 'package-lock.json'), 'utf8'));
  const packages = Object.entries<{ resolved?: string; engines?: { node?: string } }>(lock.packages);
  const runsOnBoth = (range = '*') => ['20.20.0', '24.11.0'].every((version) => satisfies(version, range));

  expect(packages.filter(([, { resolved }]) => resolved?.includes('://')).map(([name]) => name)).toEqual([]);
  expect(packages.filter(([, { engines }]) => !runsOnBoth(engines?.node)).map(([name]) => name)).toEqual([]);
});
