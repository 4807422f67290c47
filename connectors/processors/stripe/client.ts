import Stripe from 'stripe';
import type { GuardedClient, HttpReply } from '../../http/guarded-client.ts';

const TIMEOUT_MS = 30_000;

/** A page of events holds whole objects, and a dispute's evidence alone can be 150,000 characters. */
const MAX_REPLY_BYTES = 16 * 1024 * 1024;

/** The package takes any JSON without an `error` for a success, and a gateway's refusal has none. */
function jsonOf({ status, body }: HttpReply): unknown {
  const text = body.toString();
  const isExplained = status < 300 || /^\s*\{\s*"error"\s*:\s*\{/.test(text);
  return isExplained ? JSON.parse(text) : { error: { type: 'api_error' } };
}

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
        { method, url: new URL(path, apiUrl).href, headers, body, maxReplyBytes: MAX_REPLY_BYTES },
        TIMEOUT_MS,
      );
      if ('error' in reply) throw new Error(reply.error);
      return {
        getStatusCode: () => reply.status,
        getHeaders: () => (reply.headers ?? {}) as Record<string, string>,
        getRawResponse: () => ({}),
        toStream: () => reply.body,
        toJSON: async () => jsonOf(reply),
      };
    },
  };
  return new Stripe(apiKey, { httpClient, maxNetworkRetries: 0, telemetry: false });
}
