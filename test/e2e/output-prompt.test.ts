import { expect, test } from 'vitest';
import { HOLD, startWorkers } from '../support/endpoint-worker.ts';
import { startRouse } from '../support/rouse.ts';

/** One task, whose first run answers `first` and whose second answers `second`. */
async function start(first: object, second: unknown, worker: object = {}) {
  const workers = await startWorkers(({ prompt }) => (prompt === 'work' ? first : second));
  const work = { name: 'work', event: 'app.startup', prompt: 'work', output_prompt: 'sum up' };
  const rouse = await startRouse(
    { ...workers.files({ a: { attempts: 1, ...worker } }), 'cue.yaml': { subscriptions: [work] } },
    { env: { ROUSE_DRAIN_SECONDS: '0.5', ROUSE_STARTUP_ID: 'the-only-start' } },
  );
  const ended = async () => rouse.task((await rouse.allEnded(1))[0].tasks[0].id);
  return { workers, rouse, ended };
}

const DONE = { output: 'done', metadata: { cost_usd: 1 } };

function firstStands(why: string) {
  const error = expect.stringMatching(`output_prompt failed.*${why}`);
  return { state: 'completed', result: { output: 'done' }, cost_usd: 1, error };
}

test('the first output stands if the second run fails', async () => {
  const { ended } = await start(DONE, 500);
  expect(await ended()).toMatchObject(firstStands('500'));
});

test('the first output stands if the worker stays busy for its whole timeout', async () => {
  const { ended } = await start(DONE, 429, { timeout: '8s' });
  expect(await ended()).toMatchObject(firstStands('busy'));
});

test.each([
  ['stop', 'stopped'],
  ['kill', 'died'],
] as const)('the first output stands if its dispatcher meets a %s in the second run', async (how, said) => {
  const { workers, rouse, ended } = await start({ ...DONE, labels: ['malformed'] }, HOLD);
  await workers.call(2);

  await rouse.processes[0][how]();
  await rouse.spawn('serve');

  const task = await ended();
  expect(task).toMatchObject(firstStands(said));
  expect(task.error).toContain('labels');
  expect(workers.calls).toHaveLength(2);
});

test('what the first run cost counts, though the second is cancelled', async () => {
  const { workers, rouse, ended } = await start(DONE, HOLD);
  await rouse.post(`/task/${(await workers.call(2)).id}/cancel`);
  expect(await ended()).toMatchObject({ state: 'cancelled', cost_usd: 1 });
});

test('a malformed field of the first run is reported, though the second goes well', async () => {
  const { ended } = await start({ output: 'done', labels: ['bug'] }, { output: 'short' });
  expect(await ended()).toMatchObject({
    result: { output: 'short' },
    error: expect.stringContaining('labels'),
  });
});
