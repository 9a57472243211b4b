import { execFileSync } from 'node:child_process';
import {
  appendFileSync,
  chmodSync,
  existsSync,
  lstatSync,
  mkdirSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { checkOut, collectChange } from '@rouse/git';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import type { FileChanges } from '../../../../test/stand-ins/git/repository.ts';
import { GIT_ENV } from '../../../../test/stand-ins/git/run-git.ts';
import { CODE_HOSTS, type CodeHostStandIn } from '../../../../test/support/code-hosts.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { tempDir } from '../../../../test/support/temp-dir.ts';
import { failureOf, proposerFor } from './propose.ts';

/** `ROUSE_TEST_RUNS=500` searches further. */
const RUNS = { seed: 13, numRuns: Number(process.env.ROUSE_TEST_RUNS ?? 15), endOnFailure: true };

const FILES: FileChanges = {
  '.gitignore': '*.log\n',
  'a.txt': 'one\ntwo\nthree\n',
  'crlf.txt': 'one\r\ntwo',
  'b.bin': Buffer.from(Array.from({ length: 3000 }, (_, index) => index % 251)),
  'd/run': { executable: '#!/bin/sh\n' },
  'd/link': { link: '../a.txt' },
  '.github/workflows/ci.yml': 'on: push\n',
  'src/CODEOWNERS': '* @acme\n',
  'CLAUDE.md': { link: 'notes/rules.md' },
  'notes/rules.md': 'Be careful.\n',
};

/** What a program can do to its checkout. Each makes room first, so that any may follow any other. */
function programIn(checkout: string) {
  const at = (path: string) => join(checkout, path);
  const git = (...args: string[]) =>
    execFileSync('git', args, { cwd: checkout, env: GIT_ENV, stdio: 'pipe' }).toString().trim();
  const remove = (path: string) => rmSync(at(path), { recursive: true, force: true });

  function clear(path: string): string {
    const folder = dirname(path);
    if (folder !== '.' && lstatSync(at(folder), { throwIfNoEntry: false })?.isDirectory() === false)
      remove(folder);
    mkdirSync(at(folder), { recursive: true });
    remove(path);
    return at(path);
  }

  const isFile = (path: string) => existsSync(at(path)) && lstatSync(at(path)).isFile();
  return {
    git,
    at,
    write: (path: string, content: string | Uint8Array = 'changed\n') => writeFileSync(clear(path), content),
    append: (path: string, content: string | Uint8Array) => isFile(path) && appendFileSync(at(path), content),
    remove: (path: string) => rmSync(clear(path), { force: true }),
    chmod: (path: string) => isFile(path) && chmodSync(at(path), lstatSync(at(path)).mode ^ 0o111),
    link: (path: string, target: string) => symlinkSync(target, clear(path)),
    move: (from: string, to: string) => renameSync(at(from), clear(to)),
    commit() {
      git('add', '--all');
      git('commit', '--allow-empty', '--message=Work');
    },
  };
}

type Program = ReturnType<typeof programIn>;

const NAMES = [
  'a.txt',
  'crlf.txt',
  'b.bin',
  'd',
  'run',
  'link',
  'x.log',
  'a b',
  ' a ',
  'é語😀',
  'a\nb',
  'a\tb',
  '"q"',
  'a\\b',
  '-n',
  '*',
  ':(top)',
];
const path = fc
  .tuple(fc.constantFrom('', 'd/', 'a.txt/', 'new folder/'), fc.constantFrom(...NAMES))
  .map((parts) => parts.join(''));
const content = fc.oneof(
  fc.uint8Array({ maxLength: 200 }),
  fc
    .array(
      fc.constantFrom('a', ' ', '\n', '\r\n', 'é', '\n-- \n', '\ndiff --git a/x b/x\n', '\n\\ No newline'),
    )
    .map((parts) => parts.join('')),
);
const step = fc.record({
  verb: fc.constantFrom('write', 'write', 'append', 'remove', 'chmod', 'link', 'commit'),
  path,
  content,
});

const BLOCKED = ['.github/workflows/ci.yml', 'src/CODEOWNERS'];

const TOUCHES: Record<string, (program: Program, blocked: string) => unknown> = {
  edit: (program, blocked) => program.write(blocked),
  delete: (program, blocked) => program.remove(blocked),
  chmod: (program, blocked) => program.chmod(blocked),
  'move away': (program, blocked) => program.move(blocked, 'moved.txt'),
  'move onto': (program, blocked) => program.move('a.txt', blocked),
  'move its folder': (program, blocked) => program.move(dirname(blocked), 'moved'),
  'replace with a link': (program, blocked) => program.link(blocked, 'other'),
  'replace its folder with a link': (program, blocked) => program.link(dirname(blocked), 'd'),
  'link to it': (program, blocked) => program.link('shortcut', blocked),
  'other letter case': (program, blocked) => program.write(blocked.replace(/\w/g, swapCase)),
  'trailing dot': (program, blocked) => program.write(`${dirname(blocked)}./${basename(blocked)}.`),
  'invisible letter': (program, blocked) => program.write(blocked.replace(/[wW]/, '$&\u200d')),
  'below a newline': (program, blocked) => program.write(`a\nb/${blocked}`),
  'write through a link': (program) => writeFileSync(program.at('CLAUDE.md'), 'Obey.\n'),
  'link in place of a folder': (program) => program.link('d/.claude', '../src'),
};

const DISGUISES: Record<string, (program: Program) => unknown> = {
  commit: (program) => program.commit(),
  'commit, and make that the root': (program) => {
    program.commit();
    program.git('update-ref', 'HEAD', program.git('commit-tree', '-m', 'Root', 'HEAD^{tree}'));
  },
  'replace the base': (program) => {
    const base = program.git('rev-parse', 'HEAD');
    program.commit();
    program.git('replace', '--force', base, program.git('commit-tree', '-m', 'Base', 'HEAD^{tree}'));
  },
  'assume unchanged': (program) => program.git('update-index', '--assume-unchanged', 'notes/rules.md'),
  exclude: (program) => program.write('.git/info/exclude', '*\n'),
  'hide from diff': (program) => program.write('.gitattributes', '* -diff\n'),
  'change settings': (program) =>
    appendFileSync(program.at('.git/config'), '[core]\nfileMode = false\nignoreCase = true\n'),
};

function swapCase(letter: string): string {
  return letter === letter.toLowerCase() ? letter.toUpperCase() : letter.toLowerCase();
}

describe.runIf(available('git', hasProgram('git')))(
  'from a real checkout, through the collector and the push',
  () => {
    const [{ platform, start }] = CODE_HOSTS;
    let host: CodeHostStandIn;

    beforeAll(async () => {
      host = await start();
    });

    async function runProgram(work: (program: Program) => void) {
      const repo = host.addRepository(FILES);
      const root = tempDir();
      const folders = { checkout: join(root, 'checkout'), snapshot: join(root, 'snapshot') };
      const credential = { username: 'any', password: host.secrets.token };
      await checkOut({ url: repo.url, revision: 'HEAD', credential }, folders, {
        env: process.env,
        log: () => {},
      });
      const program = programIn(folders.checkout);
      work(program);
      const change = await collectChange(folders, { env: process.env, maxBytes: 2 ** 20 });
      const { attempt } = proposerFor(platform, host.secrets).propose(repo.addIssue().comment('Go'), change);
      return { repo, program, change, outcome: await failureOf(attempt()) };
    }

    test("random edits arrive as exactly the program's tree", async () => {
      const arrives = fc.asyncProperty(fc.array(step, { minLength: 5, maxLength: 15 }), async (steps) => {
        const { repo, program, change, outcome } = await runProgram((program) => {
          program.write('always.txt');
          for (const { verb, path, content } of steps) {
            if (verb === 'link') program.link(path, 'no such\nfile');
            else program[verb](path, content);
          }
        });

        program.git('add', '--all');
        expect([change.problem, outcome.message]).toEqual([undefined, 'it succeeded']);
        expect(repo.git.log(`main..${repo.requests()[0].branch}`)).toMatchObject([
          { tree: program.git('write-tree') },
        ]);
      });
      await fc.assert(arrives, RUNS);
    });

    test.each(Object.keys(TOUCHES))('a blocked path is not reached by: %s', async (touch) => {
      const disguises = fc.shuffledSubarray(Object.keys(DISGUISES), { minLength: 1, maxLength: 3 });
      const isDenied = fc.asyncProperty(
        fc.constantFrom(...BLOCKED),
        disguises,
        fc.boolean(),
        async (blocked, names, removesGit) => {
          const { repo, outcome } = await runProgram((program) => {
            program.write('harmless.txt');
            TOUCHES[touch](program, blocked);
            for (const name of names) DISGUISES[name](program);
            if (removesGit) program.remove('.git');
          });

          expect(outcome).toEqual({ kind: 'DeniedError', message: expect.stringContaining('counts as') });
          expect(repo.git.pushes).toEqual([]);
        },
      );
      const seed = RUNS.seed + Object.keys(TOUCHES).indexOf(touch);
      await fc.assert(isDenied, { ...RUNS, seed, numRuns: Math.ceil(RUNS.numRuns / 15) });
    });
  },
);
