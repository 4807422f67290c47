import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { CommandError } from './command-error.ts';

export const LOOPBACK = '127.0.0.1';

/** How long requests in flight get to finish at shutdown. */
const DRAIN_MS = 10_000;

export interface Listener {
  port: number;
  url: string;
  /** The port is taken first, so that a clash shows before anything else has been started. */
  serve(app: { fetch: Parameters<typeof getRequestListener>[0] }): void;
  close(): Promise<void>;
}

export async function listen(port: number, host: string = LOOPBACK): Promise<Listener> {
  let handle: ReturnType<typeof getRequestListener> | undefined;
  // Longer than the idle time-out of common load balancers, which otherwise race with our close.
  const server: Server = createServer({ keepAliveTimeout: 65_000 }, (request, response) => {
    if (handle) void handle(request, response);
    else response.writeHead(503, { 'retry-after': '1' }).end();
  });
  await once(server.listen(port, host), 'listening').catch((error: NodeJS.ErrnoException) => {
    const hint = error.code === 'EADDRINUSE' ? 'it is in use. Set PORT to another' : error.message;
    throw new CommandError(`Cannot listen on ${host}:${port}: ${hint}.`);
  });
  const actual = (server.address() as AddressInfo).port;
  return {
    port: actual,
    url: `http://${host}:${actual}`,
    serve(app) {
      handle = getRequestListener(app.fetch, { overrideGlobalObjects: false });
    },
    async close() {
      const closed = new Promise((resolve) => server.close(resolve));
      const idle = setInterval(() => server.closeIdleConnections(), 50);
      const force = setTimeout(() => server.closeAllConnections(), DRAIN_MS);
      await closed;
      clearInterval(idle);
      clearTimeout(force);
    },
  };
}

export async function listenPreferring(port: number | undefined): Promise<Listener> {
  return listen(port ?? 0).catch(() => listen(0));
}

/** For a child process, which has to be told its port. */
export async function freePort(preferred?: number): Promise<number> {
  const listener = await listenPreferring(preferred);
  await listener.close();
  return listener.port;
}
