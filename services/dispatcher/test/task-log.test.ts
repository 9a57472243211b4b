import { createMask } from '@rouse/core';
import { closeDatabase, migrate, openDatabase, readLog, submitTask } from '@rouse/store';
import { expect, onTestFinished, test } from 'vitest';
import { createDatabase } from '../../../test/support/database.ts';
import { openTaskLog } from '../src/task-log.ts';

const SECRET = 'a-secret-of-some-length';

async function logOf(...runs: string[][]) {
  const url = await createDatabase();
  await migrate(url);
  const db = openDatabase({ url, poolSize: 2, log: console });
  onTestFinished(() => closeDatabase(db));
  const taskId = await submitTask(db, { name: 'w' }, 'prompt');
  for (const [index, chunks] of runs.entries()) {
    const part = { taskId, attempt: 1, step: 1 };
    const log = openTaskLog({ db, log: console, mask: createMask([SECRET]), part, startOver: index > 0 });
    for (const chunk of chunks) log.write(chunk);
    await log.close();
  }
  return (await readLog(db, taskId, 0))?.text ?? '';
}

test('a secret is masked wherever the chunks happen to end, in a line of any length', async () => {
  const long = 'x'.repeat(20_000);
  const halves = [SECRET.slice(0, 9), SECRET.slice(9)];
  expect(await logOf([`a\n${halves[0]}`, `${halves[1]}\n`, long + halves[0], `${halves[1]}\0`])).toBe(
    `a\n***\n${long}***\uFFFD`,
  );
});

test('an endless log keeps its start and its end, and says how much is left out', async () => {
  const text = await logOf(['first\n', ...Array(3000).fill(`${'y'.repeat(999)}\n`), 'last']);
  const [notice, leftOut] = /\n\[(\d+) characters of the log are left out here\]\n/.exec(text) ?? [''];
  expect([text.slice(0, 6), text.slice(-5)]).toEqual(['first\n', '\nlast']);
  expect(text.length - notice.length).toBe((1024 + 64) * 1024);
  expect(text.length - notice.length + Number(leftOut)).toBe(3_000_010);
});

test("an adopted run's log replaces what its first dispatcher stored", async () => {
  expect(await logOf(['one\n'], ['one\n', 'two\n'])).toBe('one\ntwo\n');
});
