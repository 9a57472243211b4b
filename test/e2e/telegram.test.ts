import { expect, onTestFinished, test } from 'vitest';
import { CHATS, startTelegram, TOPIC } from '../stand-ins/telegram.ts';
import { startWorkers } from '../support/endpoint-worker.ts';
import {
  deliverPublicBodies,
  everyVariable,
  hasPublicBodies,
  signed,
  UNPRINTABLE,
} from '../support/platform-hooks.ts';
import { startRouse } from '../support/rouse.ts';

const TOKEN = '42:token-of-this-test';
const from = { id: CHATS.private, username: 'ann' };
const message = {
  message_id: 9,
  from,
  chat: { id: CHATS.forum, type: 'supergroup' },
  message_thread_id: TOPIC,
  is_topic_message: true,
};

/** Its one worker replies with its prompt. */
async function start(rule: object, worker: object = {}) {
  const telegram = await startTelegram({ token: TOKEN });
  onTestFinished(telegram.close);
  const secrets = { secret_token: 'the-secret-token', bot_token: TOKEN, api_url: telegram.url };
  const workers = await startWorkers();
  const rouse = await startRouse({
    'secrets.yml': { telegram: secrets },
    ...workers.files({
      parrot: { events: [{ source: 'telegram', prompt: '{{.text}}', ...rule }], ...worker },
    }),
  });
  const delivery = (update: object) => signed('telegram', secrets, { update_id: 1, ...update });
  return { telegram, secrets, workers, rouse, delivery };
}

test('a 10,000-character reply arrives whole in the topic, across a failure, and no log has the token', async () => {
  const { telegram, rouse, delivery } = await start({ on: ['message'], filter: { chat_id: CHATS.forum } });
  const text = Array.from({ length: 1000 }, (_, index) => `😀<${String(index).padStart(6, '0')}&`).join('');
  telegram.inject({ kind: 'fail', status: 502 }, { on: () => telegram.messages.length === 1 });
  const update = delivery({ message: { ...message, text } });

  expect(await rouse.ended(await rouse.deliver('telegram', update))).toMatchObject({ state: 'completed' });

  expect(telegram.messages.map((sent) => sent.text).join('')).toBe(text);
  for (const sent of telegram.messages) expect(sent).toMatchObject({ chat: CHATS.forum, topic: TOPIC });
  expect(await (await rouse.webhook('telegram', update)).json()).toEqual({ status: 'duplicate' });
  expect((await rouse.webhook('telegram', { body: update.body })).status).toBe(401);
  expect(rouse.output()).not.toContain(TOKEN);
});

test('a button is acknowledged at once, when it is sent again too, and runs once', async () => {
  const { telegram, rouse, delivery } = await start({
    on: ['callback_query'],
    prompt: 'You chose {{.callback_data}}',
  });
  const press = delivery({ callback_query: { id: 'q1', from, data: 'yes', message } });

  for (const response of [await rouse.webhook('telegram', press), await rouse.webhook('telegram', press)]) {
    expect(response.status).toBe(200);
    expect(await response.json()).toEqual({ method: 'answerCallbackQuery', callback_query_id: 'q1' });
  }

  await rouse.allEnded(1, 'source=telegram');
  expect(telegram.messages).toMatchObject([{ chat: CHATS.forum, topic: TOPIC, text: 'You chose yes' }]);
});

test.runIf(hasPublicBodies())('every public body is accepted, and prints as text', async () => {
  const rule = { on: ['*'], prompt: everyVariable('telegram') };
  const { rouse, secrets, workers } = await start(rule, { policy: { dry_run: true } });

  const count = await deliverPublicBodies(rouse, 'telegram', secrets);

  await rouse.allEnded(count, 'source=telegram');
  expect(workers.calls).toHaveLength(count);
  expect(workers.prompts().join('\n')).not.toMatch(UNPRINTABLE);
});
