import { once } from 'node:events';
import type { IncomingMessage } from 'node:http';
import { createServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import { text } from 'node:stream/consumers';
import type { Lifetime } from '../../../cli/lifetime.ts';
import { LOOPBACK } from '../../../cli/listen.ts';
import type { Certificate } from './certificate.ts';

export interface Reply {
  status: number;
  body: string;
}

/** A loopback server that can hang up without a word, as it does when `answer` fails. */
export async function serve(
  lifetime: Lifetime,
  { key, cert }: Certificate,
  answer: (request: IncomingMessage, body: string) => Promise<Reply | 'hang up'>,
): Promise<string> {
  const server = createServer(
    { key, cert, keepAliveTimeout: 65_000 },
    async (request, response) => {
      const reply = await text(request)
        .then((body) => answer(request, body))
        .catch(() => 'hang up' as const);
      if (reply === 'hang up') response.destroy();
      else response.writeHead(reply.status, { 'content-type': 'application/json' }).end(reply.body);
    },
  );
  await once(server.listen(0, LOOPBACK), 'listening');
  lifetime.atEnd(async () => server.close().closeAllConnections());
  return `https://${LOOPBACK}:${(server.address() as AddressInfo).port}`;
}
