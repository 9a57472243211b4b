import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { appendFile, cp, readdir, writeFile } from 'node:fs/promises';
import { join, relative, resolve } from 'node:path';
import { filesInFolder, loadProject } from '@rouse/config';
import { platforms } from '@rouse/providers';
import { print } from '../output/print.ts';
import { STARTER } from '../starter.ts';

export async function init(dir = '.'): Promise<void> {
  const names = [...(await readdir(STARTER)), 'secrets.yml'];
  const taken = names.filter((name) => existsSync(join(dir, name)));
  if (taken.length > 0)
    throw new Error(`${resolve(dir)} already has ${taken.join(', ')}. Nothing was written.`);

  await cp(STARTER, dir, { recursive: true });
  await writeFile(join(dir, 'secrets.yml'), webhookSecrets(resolve(dir)), { mode: 0o600 });
  await appendFile(join(dir, '.gitignore'), '\n.rouse/\nsecrets.yml\n');

  const folder = relative('.', dir);
  print(
    `Wrote ${names.join(', ')}. Next:`,
    '',
    ...(folder ? [`  cd ${folder}`] : []),
    '  rouse explain pull-request.json      # what would fire, and with what prompt',
    '  rouse serve                          # then, in another terminal:',
    '  rouse send pull-request.json --wait',
  );
}

/** A fresh webhook secret for each platform that the project's rules name. */
function webhookSecrets(dir: string): string {
  const rules = loadProject(filesInFolder(dir), { dir, platforms }).project?.rules ?? [];
  const named = platforms.filter(({ name }) => rules.some(({ source }) => source === name));
  const sections = named.map(({ name, secretKeys }) => {
    const key = Object.keys(secretKeys).find((candidate) => secretKeys[candidate] === 'rotating');
    return `${name}:\n  ${key}: "${randomBytes(24).toString('hex')}"\n  # token: ...   # to fetch diffs and write back\n`;
  });
  return sections.join('');
}
