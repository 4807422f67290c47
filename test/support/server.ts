import { once } from 'node:events';
import { createServer } from 'node:http';
import { connect, createServer as createTcpServer } from 'node:net';
import { onTestFinished } from 'vitest';

/**
 * A loopback server that lasts for the test. `answer` returns a status, or `{status, headers, body}`
 * with a body that is sent as JSON unless it is text or bytes, or 'drop' to cut the connection.
 */
export async function testServer(answer = () => 200) {
  const requests = [];
  const server = createServer(async (incoming, outgoing) => {
    const text = Buffer.concat(await incoming.toArray()).toString();
    const request = {
      method: incoming.method,
      path: incoming.url,
      headers: incoming.headers,
      text,
    };
    if (/json/.test(incoming.headers['content-type'] ?? '')) request.body = JSON.parse(text);
    requests.push(request);
    const reply = await answer(request, requests.length);
    if (reply === 'drop') return outgoing.destroy();
    const {
      status = 200,
      headers = {},
      body = '',
    } = typeof reply === 'number' ? { status: reply } : reply;
    const raw = typeof body === 'string' || Buffer.isBuffer(body);
    return outgoing.writeHead(status, headers).end(raw ? body : JSON.stringify(body));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.close();
    server.closeAllConnections();
  });
  const { port } = server.address();
  return { url: `http://127.0.0.1:${port}`, port, requests };
}

export const never = () => new Promise(() => {});

export function gate() {
  let open = () => {};
  const opened = new Promise((resolve) => {
    open = resolve;
  });
  return { open, opened };
}

/** A cable to a real loopback server, which a test can pull and plug in again. */
export async function cableTo(port) {
  const sockets = new Set();
  let plugged = true;
  const server = createTcpServer((near) => {
    if (!plugged) return near.destroy();
    const far = connect(port, '127.0.0.1');
    for (const [from, to] of [
      [near, far],
      [far, near],
    ]) {
      sockets.add(from);
      from
        .on('error', () => {})
        .on('close', () => to.destroy())
        .pipe(to);
    }
    return undefined;
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const pull = () => {
    plugged = false;
    for (const socket of sockets) socket.destroy();
  };
  onTestFinished(() => {
    pull();
    server.close();
  });
  const plug = () => {
    plugged = true;
  };
  return { port: server.address().port, pull, plug };
}
