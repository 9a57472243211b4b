import { expect, test } from 'vitest';
import { meta } from '../src/meta/index.ts';
import { deliveryOf, drive } from './drive-platform.ts';

const { part, draft } = drive(meta, { app_secret: ['app-secret'], verify_token: ['verify-me'] });
const verify = async (query: string) => part('source').verify?.(deliveryOf('', {}, query));
const posted = (object: string, entry: object) => ({ object, entry: [{ id: 'account-1', ...entry }] });
const whatsApp = (value: object) =>
  posted('whatsapp_business_account', {
    changes: [{ field: 'messages', value: { metadata: { phone_number_id: 'phone-1' }, ...value } }],
  });

test('the handshake echoes the challenge, as plain text, to whoever knows the token', async () => {
  const reply = await verify('hub.mode=subscribe&hub.verify_token=verify-me&hub.challenge=<1>');
  expect(reply).toEqual({ contentType: 'text/plain; charset=utf-8', body: '<1>' });
  await expect(verify('hub.mode=subscribe&hub.verify_token=x&hub.challenge=1')).rejects.toMatchObject({
    status: 401,
  });
  await expect(verify('hub.verify_token=verify-me')).rejects.toMatchObject({ status: 400 });
});

test('a post needs the signature of the app secret, also where only the verify token is set', async () => {
  await expect(draft({}, { 'X-Hub-Signature-256': 'sha256=00' })).rejects.toMatchObject({ status: 401 });
  await expect(drive(meta, { verify_token: ['verify-me'] }).draft({})).rejects.toMatchObject({ status: 401 });
});

test.each([
  [
    'whatsapp_business_account.messages',
    '4915',
    'phone-1',
    'Hi',
    whatsApp({ messages: [{ from: '4915', text: { body: 'Hi' } }] }),
  ],
  [
    'whatsapp_business_account.messages',
    '4915',
    'phone-1',
    'Cat',
    whatsApp({ messages: [{ from: '4915', type: 'image', image: { caption: 'Cat' } }] }),
  ],
  [
    'whatsapp_business_account.statuses',
    '4915',
    'phone-1',
    '',
    whatsApp({ statuses: [{ recipient_id: '4915', status: 'read' }] }),
  ],
  [
    'page.message',
    '77',
    'account-1',
    'Hi',
    posted('page', { messaging: [{ sender: { id: '77' }, timestamp: 1, message: { text: 'Hi' } }] }),
  ],
  [
    'page.message_echo',
    '1',
    'account-1',
    'Hi',
    posted('page', { messaging: [{ sender: { id: '1' }, message: { text: 'Hi', is_echo: true } }] }),
  ],
  [
    'page.feed',
    '77',
    'account-1',
    'Nice',
    posted('page', { changes: [{ field: 'feed', value: { from: { id: '77' }, message: 'Nice' } }] }),
  ],
  [
    'instagram.comments',
    'ann',
    'account-1',
    'Wow',
    posted('instagram', {
      changes: [{ field: 'comments', value: { from: { username: 'ann' }, text: 'Wow' } }],
    }),
  ],
  ['user', '', 'account-1', '', posted('user', { changed_fields: ['name'] })],
])('reads %s', async (type, actor, subject, text, body) => {
  expect(await draft(body)).toMatchObject({ type, actor, subject, attrs: { text } });
});

test('a batch keeps all its items, and a retry its delivery id', async () => {
  const batch = whatsApp({ messages: [{ id: 'm1' }, { id: 'm2' }] });
  const event = await draft(batch);
  expect(event.attrs).toMatchObject({ message_id: 'm1', items: [{ id: 'm1' }, { id: 'm2' }] });
  expect((await draft(batch)).deliveryId).toBe(event.deliveryId);
  expect((await draft(whatsApp({}))).deliveryId).not.toBe(event.deliveryId);
});
