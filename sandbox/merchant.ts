import { Hono } from 'hono';

const KEPT = 1000;

/** A merchant's server to point endpoints at. It shows what it received, and checks no signature. */
export function merchantApp(): Hono {
  const received: { path: string; headers: Record<string, string>; body: string }[] = [];
  return new Hono()
    .get('/received', ({ json }) => json({ data: received }))
    .post('/*', async ({ req }, next) => {
      received.push({ path: req.path, headers: req.header(), body: await req.text() });
      received.splice(0, received.length - KEPT);
      await next();
    })
    .post('/approve', ({ json }) => json({ approved: true }))
    .post('/refuse', ({ json }) => json({ approved: false, reason: 'This item is out of stock.' }))
    .post('/accept', ({ body }) => body(null, 204))
    .post('/fail', ({ text }) => text('Down for maintenance', 503));
}
