// The most that any hono server can do with a signed webhook: check it, parse it, and store nothing.
import { createHmac, timingSafeEqual } from 'node:crypto';
import { serve } from '@hono/node-server';
import { Hono } from 'hono';

export function serveWebhooks(onPayload) {
  const app = new Hono().post('/webhook/github', async (c) => {
    const body = Buffer.from(await c.req.arrayBuffer());
    const expected = Buffer.from(
      `sha256=${createHmac('sha256', process.env.SECRET).update(body).digest('hex')}`,
    );
    if (!timingSafeEqual(expected, Buffer.from(c.req.header('x-hub-signature-256'))))
      return c.body(null, 401);
    await onPayload(JSON.parse(body.toString()));
    return c.json({ state: 'received' }, 202);
  });
  serve({ fetch: app.fetch, hostname: '127.0.0.1', port: 0 }, ({ port }) =>
    announce(`http://127.0.0.1:${port}`),
  );
}

export function announce(url) {
  console.log(JSON.stringify({ url, msg: 'listening' }));
}
