import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from 'vitest';
import { freePort } from '../../cli/listen.ts';
import { startServer } from '../../cli/servers/processes.ts';
import { goCommand } from './go.ts';
import { API_KEY } from './stripe-stand-in/api.ts';

const VERSION = 'v0.203.0';

/** In the `stripe` package's types, and newer than the OpenAPI file of this version of stripe-mock. */
export const TOO_NEW = { 'checkout/sessions': 'allowed_payment_method_types[0]' };

/** Stripe's own mock keeps no state, and checks each request against Stripe's OpenAPI file. */
export function useStripeMock() {
  const mock = {};
  beforeAll(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'tenderflow-stripe-mock-'));
    const address = `127.0.0.1:${await freePort()}`;
    mock.url = `http://${address}`;
    const server = await startServer({
      name: 'stripe-mock',
      files: join(folder, 'stripe-mock'),
      command: await goCommand('github.com/stripe/stripe-mock', VERSION),
      args: ['-http-addr', address, '-https-addr', `127.0.0.1:${await freePort()}`],
      probe: () => fetch(mock.url),
    });
    mock.stop = () => server.stop().then(() => rm(folder, { recursive: true }));
  }, 300_000);
  afterAll(() => mock.stop?.());

  /** What is wrong with a request that the stand-in recorded, or undefined. */
  return async ({ method, path, form }) => {
    const reply = await fetch(new URL(path, mock.url), {
      method,
      headers: { authorization: `Bearer ${API_KEY}` },
      body: method === 'POST' ? new URLSearchParams(form) : undefined,
    });
    return (await reply.json()).error?.message;
  };
}
