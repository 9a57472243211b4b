import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { filesInFolder, filesInSnapshot, formatProblem, loadProject, loadSecrets } from '@rouse/config';
import type { Problem } from '@rouse/core';
import { platforms } from '@rouse/providers';
import { expect, it } from 'vitest';
import { parse } from 'yaml';
import { folderWith } from '../../libs/config/test/folder.ts';

const root = fileURLToPath(new URL('../..', import.meta.url));
const STAND_IN = 'command: [cat]\n';
const PROJECT_FILE = /^(workers\/.+\.ya?ml|rouse\.yaml|(.+[./-])?cue\.yaml)$/;

const docs = readdirSync(join(root, 'docs'), { recursive: true, encoding: 'utf8' }).map(
  (path) => `docs/${path}`,
);
const pages = ['README.md', ...docs].filter((path) => path.endsWith('.md') && existsSync(join(root, path)));

const blocks = pages.flatMap((page) => {
  const markdown = readFileSync(join(root, page), 'utf8');
  return [...markdown.matchAll(/^( *)```ya?ml\n(.*?)^\1```/gms)].map(({ 1: indent, 2: body = '', index }) => {
    const text = body.replace(new RegExp(`^${indent}`, 'gm'), '');
    const place = `${page}:${markdown.slice(0, index).split('\n').length}`;
    return { place, text, file: /^# (\S+\.ya?ml)\b/.exec(text)?.[1] ?? '' };
  });
});

const examples = readdirSync(join(root, 'examples'), { withFileTypes: true }).filter((entry) =>
  entry.isDirectory(),
);

function faults(problems: Problem[]) {
  const isMisnamed = (message: string) => /^Unknown key|has no effect|never have/.test(message);
  return problems
    .filter(({ severity, message }) => severity === 'error' || isMisnamed(message))
    .map(formatProblem);
}

/** Stand-ins for the workers and files that a block refers to. */
function companionsOf(file: string, text: string): Record<string, string> {
  const { subscriptions = [], settings = {}, cue } = parse(text) ?? {};
  if (file.startsWith('workers/') && !file.endsWith('cue.yaml')) return cue ? { [cue]: '' } : {};
  const valuesOf = (...keys: string[]): string[] =>
    [settings, ...subscriptions].flatMap((mapping) => keys.flatMap((key) => mapping[key] ?? []));
  const workers = new Set([
    'default',
    ...valuesOf('owner_agent_id', 'agent_id', 'fan_out', 'source_session'),
  ]);
  return Object.fromEntries([
    ...[...workers].map((name) => [`workers/${name}.yml`, STAND_IN]),
    ...valuesOf('prompt_file', 'output_prompt_file', 'fan_out_prompt_files').map((path) => [
      path,
      'A prompt',
    ]),
    ...(file.endsWith('.cue.yaml') ? [['workers/its-owner.yml', `${STAND_IN}cue: ${file}`]] : []),
  ]);
}

it.each(blocks.filter(({ file }) => file !== 'values.yaml'))('the YAML at $place loads', ({ file, text }) => {
  if (file.endsWith('secrets.yml')) {
    const dir = folderWith({ 'secrets.yml': text });
    expect(faults(loadSecrets({ dir, env: {}, home: dir, platforms }).problems)).toEqual([]);
    return;
  }
  expect(file, "the block's first line must be a comment that names its file").toMatch(PROJECT_FILE);
  const files = filesInSnapshot({ ...companionsOf(file, text), [file]: text });
  const { problems, snapshot } = loadProject(files, { dir: '/project', platforms });
  expect(faults(problems)).toEqual([]);
  expect(Object.keys(snapshot)).toContain(file);
});

it.each(examples.map(({ name }) => name))('examples/%s loads', (name) => {
  const dir = join(root, 'examples', name);
  const { project, problems } = loadProject(filesInFolder(dir), { dir, platforms });
  expect(faults(problems)).toEqual([]);
  expect(project?.rules.length).toBeGreaterThan(0);
});
