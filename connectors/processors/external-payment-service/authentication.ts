import { z } from 'zod';
import { SECOND_MS } from '../../../core/time.ts';
import type { GuardedClient } from '../../http/guarded-client.ts';
import type { Trouble } from '../processor.ts';
import type { Secrets, Settings } from './config.ts';
import { readReply, TOKEN_FAULTS } from './faults.ts';

const TokenReply = z.object({
  access_token: z.string().regex(/^[\x21-\x7e]+$/),
  expires_in: z.coerce.number().positive().default(300),
});

type Header = { value: string } | Trouble;

interface Cached {
  credentials: string;
  header: Promise<Header>;
  renewAtMs: number;
}

/** By processor. Calls that need a token at the same time share one request for it. */
const tokens = new Map<string, Cached>();

function basic(user = '', password = ''): string {
  return `Basic ${Buffer.from(`${user}:${password}`).toString('base64')}`;
}

/** The `Authorization` header. `refused` is one that the service has just turned down. */
export async function authorizationHeader(
  { id, settings, secrets }: { id: string; settings: Settings; secrets: Secrets },
  http: GuardedClient,
  refused?: string,
): Promise<Header> {
  const { tokenUrl, clientId = '', scope, responseTimeMs } = settings;
  if (!tokenUrl) return { value: basic(settings.user, secrets.password) };
  const authorization = basic(
    encodeURIComponent(clientId),
    encodeURIComponent(secrets.clientSecret ?? ''),
  );
  const credentials = JSON.stringify([tokenUrl, scope, authorization]);
  const cached = tokens.get(id);
  if (cached?.credentials === credentials && Date.now() < cached.renewAtMs) {
    const header = await cached.header;
    if ('state' in header || header.value !== refused) return header;
  }
  const headers = { authorization, 'content-type': 'application/x-www-form-urlencoded' };
  const body = new URLSearchParams({
    grant_type: 'client_credentials',
    ...(scope && { scope }),
  }).toString();
  const fresh: Cached = {
    credentials,
    renewAtMs: Number.POSITIVE_INFINITY,
    header: http
      .send({ method: 'POST', url: tokenUrl, headers, body }, responseTimeMs)
      .then((reply) => {
        const read = readReply(reply, TokenReply, TOKEN_FAULTS);
        // Renewed a tenth early, so that a token does not expire on its way to the service.
        fresh.renewAtMs =
          'state' in read ? 0 : Date.now() + read.value.expires_in * SECOND_MS * 0.9;
        return 'state' in read
          ? { ...read, cause: `No OAuth token: ${read.cause}` }
          : { value: `Bearer ${read.value.access_token}` };
      }),
  };
  tokens.set(id, fresh);
  return fresh.header;
}
