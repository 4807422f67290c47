import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Stripe from 'stripe';
import { afterAll, beforeAll } from 'vitest';
import { freePort } from '../../cli/listen.ts';
import { startServer } from '../../cli/servers/processes.ts';
import { client, succeeded } from './client.ts';
import { pythonPackage } from './python.ts';
import { testServer } from './server.ts';

const API_KEY = 'sk_test_tenderflow';
const WEBHOOK_SECRET = 'whsec_for_tests';

/** localstripe's own command listens on every interface, and saves its state to a fixed path. */
const SERVE = `
import sys
from aiohttp import web
from localstripe import resources, server
resources.Store.dump_to_disk = lambda self: None
web.run_app(server.app, host='127.0.0.1', port=int(sys.argv[1]))`;

/** What Stripe needs, and localstripe refuses. The tests check these on the recorded requests. */
const UNKNOWN_TO_LOCALSTRIPE = /^(allowed_payment_method_types|return_url|off_session)/;

export function useLocalstripe() {
  const local = {};
  beforeAll(async () => {
    const folder = await mkdtemp(join(tmpdir(), 'tenderflow-stripe-'));
    const port = await freePort();
    local.api = client(`http://127.0.0.1:${port}`, API_KEY);
    const server = await startServer({
      name: 'localstripe',
      files: join(folder, 'localstripe'),
      command: 'python3',
      args: ['-c', SERVE, String(port)],
      options: {
        env: { ...process.env, PYTHONPATH: await pythonPackage('localstripe', '1.15.10') },
      },
      probe: () => local.api.read('/v1/customers'),
    });
    local.stop = () => server.stop().then(() => rm(folder, { recursive: true }));
  }, 180_000);
  afterAll(() => local.stop?.());

  /** Stripe's published test numbers become tokens here, so that none reaches the product. */
  local.token = async (number) => {
    const card = {
      type: 'card',
      'card[number]': number,
      'card[exp_month]': 12,
      'card[exp_year]': 2040,
      'card[cvc]': 123,
    };
    return (await succeeded(local.api.post('/v1/payment_methods', new URLSearchParams(card)))).id;
  };

  /** Gives the shop a Stripe processor whose calls are recorded, and may be meddled with. */
  local.connect = async (shop, meddle = (_, forward) => forward()) => {
    const server = await testServer((request) => {
      request.form = Object.fromEntries(new URLSearchParams(request.text));
      const known = new URLSearchParams(
        Object.entries(request.form).filter(([name]) => !UNKNOWN_TO_LOCALSTRIPE.test(name)),
      );
      return meddle(request, async () => {
        const { status, body } = await local.api.send(
          request.method,
          request.path,
          request.method === 'GET' ? undefined : known,
        );
        return { status, body };
      });
    });
    const config = {
      name: 'stripe',
      kind: 'stripe',
      settings: { apiUrl: server.url },
      secrets: { apiKey: API_KEY, webhookSecret: WEBHOOK_SECRET },
    };
    const { id } = await succeeded(shop.post('/v1/processors', config));
    const event = (type, object, secret = WEBHOOK_SECRET) => {
      const payload = JSON.stringify({ object: 'event', type, data: { object } });
      const headers = {
        'stripe-signature': Stripe.webhooks.generateTestHeaderString({ payload, secret }),
      };
      return client(shop.stack.apiUrl).post(`/v1/processors/${id}/events`, payload, headers);
    };
    return { ...server, event };
  };
  return local;
}
