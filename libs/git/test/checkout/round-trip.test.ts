import { chmodSync, lstatSync, mkdirSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addRepository, checkOutOf, hasGit, treeAfter } from './harness.ts';

// Names and contents have one character for each byte.
const NAMES = ['a', 'b', 'A', 'x.log', 'x.bat', 'x.txt', '-rf', 'two words', 'end ', 'new\nline', 'tab\t'];
const ODD_NAMES = ['"quoted"', 'back\\slash', '*', ':(top)x', 'caf\xc3\xa9', 'caf\xe9', '\xff\xfe', 'a b/c'];
const TEXTS = ['', 'one\n', 'no end', 'one\r\ntwo\r\n', 'caf\xe9\n', 'space \n\n\n', 'lone\rreturn', '\0'];
const LIKE_PATCHES = [
  'diff --git a/a b/a\n',
  '\nGIT binary patch\n',
  '@@ -1 +1 @@ x\n',
  '\\ No newline at end of file\n',
];

const LONG_TEXT = Array.from({ length: 40 }, (_, line) => `line ${line}\n`).join('');
const BINARY = Buffer.from(Array.from({ length: 3000 }, (_, index) => (index * index) % 251));

const BASE = {
  '.gitignore': '*.log\n',
  '.gitattributes': '*.bat text eol=crlf\n*.txt text=auto\n',
  a: LONG_TEXT,
  'b/a': BINARY,
  'b/b/a': { executable: '#!/bin/sh\n' },
  'b/x.log': 'tracked, although it is ignored\n',
  'x.bat': 'one\ntwo\n',
  'new\nline': 'one\r\ntwo\r\n',
  A: { link: 'b' },
};

const name = fc.constantFrom(...NAMES, ...ODD_NAMES);
const anyPath = fc.array(name, { minLength: 1, maxLength: 3 }).map((names) => names.join('/'));
const path = fc.oneof(anyPath, fc.constantFrom(...Object.keys(BASE).slice(2), 'b', 'b/b'));
const content = fc.oneof(
  fc
    .array(fc.constantFrom(...TEXTS, ...LIKE_PATCHES), { maxLength: 3 })
    .map((texts) => Buffer.from(texts.join(''), 'latin1')),
  fc.uint8Array({ maxLength: 300 }).map((bytes) => Buffer.from(bytes)),
);
const kind = fc.constantFrom('write', 'append', 'chmod', 'link', 'delete', 'commit');
const edit = fc.record({
  kind,
  path,
  content,
  target: fc.constantFrom('b', '..', '/etc', 'absent', 'new\nline'),
});

type Edit = typeof edit extends fc.Arbitrary<infer Value> ? Value : never;

function apply(folder: string, { kind, path, content, target }: Edit): void {
  const file = withParents(folder, path);
  const existing = lstatSync(file, { throwIfNoEntry: false });
  if (existing?.isFile() && kind === 'append') writeFileSync(file, content, { flag: 'a' });
  else if (existing?.isFile() && kind === 'chmod') chmodSync(file, existing.mode ^ 0o111);
  else {
    rmSync(file, { force: true, recursive: true });
    if (kind === 'link') symlinkSync(target, file);
    else if (kind !== 'delete') writeFileSync(file, content);
  }
}

/** Puts a folder in the place of each parent that is none, so that no edit follows a link. */
function withParents(folder: string, path: string): Buffer {
  let current = folder;
  for (const part of path.split('/')) {
    const parent = Buffer.from(current, 'latin1');
    if (!lstatSync(parent, { throwIfNoEntry: false })?.isDirectory()) {
      rmSync(parent, { force: true });
      mkdirSync(parent);
    }
    current += `/${part}`;
  }
  return Buffer.from(current, 'latin1');
}

test.runIf(hasGit)("random edits give exactly the program's tree when their patch is applied", async () => {
  const repository = addRepository(BASE);
  const property = fc.asyncProperty(fc.array(edit, { maxLength: 25, size: 'max' }), async (edits) => {
    const { folder, sh, collect } = await checkOutOf(repository);
    for (const each of edits) {
      if (each.kind === 'commit') sh('git add --all && git commit --quiet --allow-empty --message=Step');
      else apply(folder, each);
    }

    const change = await collect();

    const base = repository.git.sha('main');
    const expected = sh(`git read-tree ${base} && git add --all && git write-tree`);
    expect(change.problem).toBeUndefined();
    expect(treeAfter(repository, change)).toBe(expected);
    expect(change.fileCount).toBe(Number(sh(`git diff-tree -r --name-only ${base} ${expected} | wc -l`)));
  });
  await fc.assert(property, { seed: 1, numRuns: 30 });
});
