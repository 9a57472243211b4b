import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startWorkers } from '../support/endpoint-worker.ts';
import { startRouse } from '../support/rouse.ts';
import { sleepUntil } from '../support/sleep-until.ts';

// The first attempt freezes its whole process with the question on its way, until another attempt has posted.
const PLUGIN = `
  import { appendFileSync, existsSync } from 'node:fs';
  const file = new URL('attempts.txt', import.meta.url);

  export default {
    name: 'desk',
    source: { parse: () => ({ event: { type: 'ping', actor: '', subject: 'ticket', attrs: {} } }) },
    responder: {
      async perform(action, { checkpoint, inDoubt }) {
        const mayPost = checkpoint().then(() => true, () => false);
        await new Promise(process.nextTick);
        while (!inDoubt && !existsSync(file)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
        appendFileSync(file, (await mayPost) ? 'posted\\n' : 'held back\\n');
        return {};
      },
    },
  };`;

test('a responder that was frozen as it checked its claim does not trust the old answer', async () => {
  const workers = await startWorkers(() => ({ comment: { body: 'Done.' } }));
  const rouse = await startRouse(
    {
      ...workers.files({ w: { events: [{ source: 'desk', on: ['ping'], prompt: 'Go' }] } }),
      'rouse.yaml': { plugins: ['./desk.mjs'] },
      'desk.mjs': PLUGIN,
    },
    { services: ['ingress', 'matcher', 'dispatcher', 'responder', 'responder', 'console'] },
  );
  const attempts = () => readFileSync(join(rouse.dir, 'attempts.txt'), 'utf8').trim().split('\n');

  await rouse.ended(await rouse.deliver('desk', { body: '{}', headers: { 'X-API-Key': rouse.key } }));

  await sleepUntil(() => attempts().length === 2, 'the frozen responder to wake');
  expect(attempts()).toEqual(['posted', 'held back']);
});
