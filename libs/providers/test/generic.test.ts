import type { Delivery, GenericSourceConfig } from '@rouse/core';
import { expect, test } from 'vitest';
import { createGenericSource } from '../src/generic/index.ts';
import { deliveryOf } from './drive-platform.ts';

const ci = { name: 'ci', dedupWindowMs: 600_000 };
const FORM = { 'content-type': 'application/x-www-form-urlencoded' };
const JSON_TYPE = { 'content-type': 'application/json' };

async function parse(delivery: Delivery, config: Partial<GenericSourceConfig> = {}) {
  const parsed = await createGenericSource({ ...ci, ...config }, []).parse(delivery);
  if (!parsed.event) throw new Error('the delivery gave no event');
  return { ...parsed.event, json: parsed.json };
}

test('a source takes its own tokens in either header, and without any leaves the check to the API key', () => {
  const { authenticate } = createGenericSource(ci, ['new-token', 'old-token']);
  const attempt = (headers: Record<string, string>) => () => authenticate?.(deliveryOf({}, headers));
  expect(attempt({ authorization: 'bearer new-token' })).not.toThrow();
  expect(attempt({ authorization: 'Basic proxy', 'x-api-key': 'old-token' })).not.toThrow();
  expect(attempt({ authorization: 'Bearer wrong' })).toThrow('sources.ci.token');
  expect(attempt({})).toThrow('sources.ci.token');
  expect(createGenericSource(ci, []).authenticate).toBeUndefined();
});

test.each([
  [{ typeHeader: 'X-Kind', typeField: 'build.phase' }, { 'x-kind': 'from.header' }, 'from.header'],
  [{ typeHeader: 'X-Kind', typeField: 'build.phase' }, {}, 'done'],
  [{ typeHeader: 'X-Kind' }, { 'x-event-type': 'other' }, 'event'],
  [{}, { 'x-event-type': 'usual.header' }, 'usual.header'],
  [{}, {}, 'usual.field'],
])('with %j and the headers %j, the type is %s', async (config, headers, type) => {
  expect(
    (await parse(deliveryOf({ type: 'usual.field', build: { phase: 'done' } }, headers), config)).type,
  ).toBe(type);
});

test('the attrs are the fields, and the subject is the source unless the body names one', async () => {
  const body = { status: 'failure', build: { number: 12 }, user: { name: 'ann' } };
  expect(await parse(deliveryOf(body))).toMatchObject({ actor: '', subject: 'ci', attrs: body });
  expect(await parse(deliveryOf({ user: 'ann', subject: 'api' }))).toMatchObject({
    actor: 'ann',
    subject: 'api',
  });
});

test.each([
  ['a=1&b=x+y&a=2&a=3', FORM, { a: ['1', '2', '3'], b: 'x y' }],
  ['payload=%7B%22a%22%3A%7B%22b%22%3A1%7D%7D', FORM, { a: { b: 1 } }],
  ['{"sent":"by curl -d"}', FORM, { sent: 'by curl -d' }],
  ['[1,2]', JSON_TYPE, { body: [1, 2] }],
  ['null', JSON_TYPE, {}],
  ['', JSON_TYPE, {}],
  ['disk is full', {}, { body: 'disk is full' }],
  ['[ALERT] disk is full', { 'content-type': 'text/plain' }, { body: '[ALERT] disk is full' }],
])('reads %j, and leaves filters a JSON payload', async (body, headers, attrs) => {
  const parsed = await parse(deliveryOf(body, headers));
  expect(parsed.attrs).toEqual(attrs);
  expect(() => JSON.parse(parsed.json ?? body)).not.toThrow();
});

test('broken JSON and a form of countless fields get a 400', async () => {
  await expect(parse(deliveryOf('{"a":', JSON_TYPE))).rejects.toMatchObject({ status: 400 });
  await expect(parse(deliveryOf('{"a":', FORM))).rejects.toMatchObject({ status: 400 });
  await expect(parse(deliveryOf('a=1&'.repeat(10_001), FORM))).rejects.toMatchObject({ status: 400 });
});

test("the hash of type and body is the id for the window only; a sender's id is kept", async () => {
  const config = { deliveryHeader: 'X-Id' };
  const plain = await parse(deliveryOf({ a: 1 }), config);
  expect(plain).toMatchObject({ deliveryId: plain.dedupKey, deliveryWindowMs: 600_000 });
  expect((await parse(deliveryOf({ a: 1 }, { 'x-event-type': 'other' }))).dedupKey).not.toBe(plain.dedupKey);
  const named = await parse(deliveryOf({ a: 1 }, { 'x-id': 'd1' }), config);
  expect(named).toMatchObject({ deliveryId: 'd1', dedupKey: plain.dedupKey });
  expect(named.deliveryWindowMs).toBeUndefined();
});
