import fc from 'fast-check';
import { expect, onTestFinished, test } from 'vitest';
import { createGitRepository } from '../../../../test/stand-ins/git/repository.ts';
import { available, hasProgram } from '../../../../test/support/needs.ts';
import { anchorOf } from '../../src/shared/reviews/anchor.ts';

const RANGE_LENGTH = 8;

type Side = 'LEFT' | 'RIGHT';

/** Lines that look like parts of a diff. */
const lineText = fc.constantFrom(
  '',
  ' ',
  '+a',
  '-a',
  '++ b/x',
  '-- a/x',
  '@@ -1 +1 @@',
  'a\r@@ -9 +9 @@',
  '\\ No',
  'é\r',
);
const edit = fc.constantFrom(...Array(12).fill('keep'), 'add', 'remove');
const fileEdit = fc.record({
  lines: fc.array(fc.tuple(edit, lineText), { minLength: 1, maxLength: 40, size: 'max' }),
  endings: fc.tuple(fc.constantFrom('\n', ''), fc.constantFrom('\n', '')),
});

const linesOf = (text: string) => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));

/** Which hunk shows a line, going only by git's hunk headers. -1 if none does. */
function hunkOf(patch: string, side: Side, line: number): number {
  const headers = patch
    .split('\n')
    .flatMap((text) => [...text.matchAll(/^@@ -(\d+),?(\d*) \+(\d+),?(\d*) @@/g)]);
  const ranges = headers.map((header) => (side === 'LEFT' ? header.slice(1, 3) : header.slice(3, 5)));
  return ranges.findIndex(
    ([start, count]) => line >= Number(start) && line < Number(start) + Number(count || 1),
  );
}

/** Returns the kind of case that it was. */
function checkLine(patch: string, texts: string[], side: Side, line: number): string {
  const file = { path: 'f', oldPath: 'f', header: '', patch };
  const hunk = hunkOf(patch, side, line);
  const { last } = anchorOf(file, { line, side, body: '' }) ?? {};
  expect(last !== undefined, `${side} ${line} of\n${patch}`).toBe(hunk !== -1);
  if (!last) return 'outside';

  expect(side === 'LEFT' ? last.oldLine : last.newLine).toBe(line);
  if (last.oldLine) expect(last.text).toBe(linesOf(texts[0])[last.oldLine - 1]);
  if (last.newLine) expect(last.text).toBe(linesOf(texts[1])[last.newLine - 1]);

  const startLine = line - RANGE_LENGTH;
  const startHunk = hunkOf(patch, side, startLine);
  if (side === 'LEFT' || startHunk === -1) return 'one line';
  expect(anchorOf(file, { startLine, line, side, body: '' })?.isWhole).toBe(startHunk === hunk);
  return startHunk === hunk ? 'within a hunk' : 'across hunks';
}

test.runIf(available('git', hasProgram('git')))(
  "a line is anchored exactly where git's own diff shows it, and a range only within one hunk",
  () => {
    const git = createGitRepository({ hiddenRefs: 'refs/pull' });
    onTestFinished(git.remove);
    const versions = fc.sample(fileEdit, { seed: 13, numRuns: 100 }).map(({ lines, endings }) =>
      ['add', 'remove'].map((absent, index) => {
        const kept = lines.filter(([what]) => what !== absent).map(([, text]) => text);
        return kept.join('\n') + endings[index];
      }),
    );
    const [before, after] = [0, 1].map((side) =>
      git.commit(Object.fromEntries(versions.map((texts, index) => [`f${index}`, texts[side]]))),
    );

    const cases = new Set<string>();
    for (const [index, texts] of versions.entries()) {
      const printed = git.run('diff', before, after, '--', `f${index}`);
      const patch = printed.slice(printed.indexOf('\n@@ ') + 1);
      for (let line = 1; line <= 42; line++) {
        cases.add(checkLine(patch, texts, 'LEFT', line));
        cases.add(checkLine(patch, texts, 'RIGHT', line));
      }
    }
    expect([...cases].sort()).toEqual(['across hunks', 'one line', 'outside', 'within a hunk']);
  },
);
