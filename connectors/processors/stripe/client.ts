import Stripe from 'stripe';
import type { GuardedClient } from '../../http/guarded-client.ts';

const TIMEOUT_MS = 30_000;

/** The official client, sending through our guarded one. The workflow does the retrying. */
export function stripeClient(apiKey: string, apiUrl: string, http: GuardedClient): Stripe {
  const httpClient: Stripe.HttpClient = {
    getClientName: () => 'tenderflow',
    async makeRequest(_host, _port, path, method, given, body) {
      const pairs = Object.entries(given).map(([name, value]) => [
        name.toLowerCase(),
        String(value),
      ]);
      const headers = Object.fromEntries(pairs.filter(([name]) => name !== 'content-length'));
      const reply = await http.send(
        { method, url: new URL(path, apiUrl).href, headers, body },
        TIMEOUT_MS,
      );
      if ('error' in reply) throw new Error(reply.error);
      return {
        getStatusCode: () => reply.status,
        getHeaders: () => (reply.headers ?? {}) as Record<string, string>,
        getRawResponse: () => ({}),
        toStream: () => reply.body,
        toJSON: async () => JSON.parse(reply.body.toString()),
      };
    },
  };
  return new Stripe(apiKey, { httpClient, maxNetworkRetries: 0, telemetry: false });
}
