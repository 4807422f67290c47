import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test } from 'vitest';
import { addressPolicy, LOOPBACK_NETWORKS } from '../../connectors/http/address-policy.ts';
import { GuardedClient } from '../../connectors/http/guarded-client.ts';
import { never, testServer } from '../support/server.ts';

/** Every name resolves to loopback, so that no test can reach beyond it even if the guard fails. */
function guarded(allowed, addresses = ['127.0.0.1']) {
  const resolve = async () => addresses.map((address) => ({ address, family: 4 }));
  const http = new GuardedClient(addressPolicy(allowed), resolve);
  onTestFinished(() => http.close());
  return (url, timeoutMs = 5000) =>
    http.send({ method: 'POST', url, headers: {}, body: 'hello' }, timeoutMs);
}

describe('the address policy, which opens no connection', () => {
  test.each([
    '0.0.0.0',
    '127.0.0.2',
    '10.0.0.1',
    '172.16.0.1',
    '192.168.1.1',
    '169.254.0.1',
    '100.64.0.1',
    '224.0.0.1',
    '::',
    '::1',
    'fe80::1',
    'fd00::1',
    '::ffff:10.0.0.1',
    '::a00:1',
    '64:ff9b::a00:1',
    '2002:a00:1::',
  ])('refuses %s', (address) => {
    expect(addressPolicy([])(address)).toBe(false);
  });

  test("allows public addresses, and the operator's networks only", () => {
    const allows = addressPolicy(['10.1.0.0/16']);
    expect(['1.2.3.4', '2a00::1', '10.1.2.3', '10.2.0.1'].map(allows)).toEqual([
      true,
      true,
      true,
      false,
    ]);
  });
});

describe('the client', () => {
  test('calls a name that resolves to an allowed address', async () => {
    const server = await testServer(() => ({ body: 'hi' }));
    const reply = await guarded(LOOPBACK_NETWORKS)(`http://shop.test:${server.port}/`);
    expect([reply.status, `${reply.body}`, server.requests[0].text]).toEqual([200, 'hi', 'hello']);
  });

  test.each(['shop.test', '127.0.0.1', '2130706433', '0x7f.1', '[::ffff:127.0.0.1]'])(
    'does not connect to loopback as %s unless it is allowed',
    async (host) => {
      const server = await testServer();
      expect((await guarded([])(`http://${host}:${server.port}/`)).error).toContain('not allowed');
      expect(server.requests).toEqual([]);
    },
  );

  test('refuses a name if any of its addresses is not allowed', async () => {
    const server = await testServer();
    const send = guarded(['127.0.0.1/32'], ['127.0.0.1', '127.0.0.2']);
    expect((await send(`http://shop.test:${server.port}/`)).error).toContain('not allowed');
  });

  test('does not follow a redirect', async () => {
    const target = await testServer();
    const server = await testServer(() => ({ status: 307, headers: { location: target.url } }));
    expect((await guarded(LOOPBACK_NETWORKS)(server.url)).status).toBe(307);
    expect(target.requests).toEqual([]);
  });

  test('reads a reply of 256 KiB, and stops reading a larger one', async () => {
    const replyOf = async (bytes) =>
      guarded(LOOPBACK_NETWORKS)((await testServer(() => ({ body: 'x'.repeat(bytes) }))).url);
    expect((await replyOf(262_144)).body?.length).toBe(262_144);
    expect((await replyOf(262_145)).error).toContain('over 262144 bytes');
  });

  test('gives up on a server that never answers, or never finishes', async () => {
    const silent = await testServer(never);
    const dripping = createServer((_, response) => response.write('x'));
    await new Promise((resolve) => dripping.listen(0, '127.0.0.1', resolve));
    onTestFinished(() => dripping.close().closeAllConnections());
    for (const port of [silent.port, dripping.address().port]) {
      expect((await guarded(LOOPBACK_NETWORKS)(`http://127.0.0.1:${port}`, 200)).error).toBe(
        'No complete reply within 200 ms.',
      );
    }
  });

  test('gives up on a resolver that never answers', async () => {
    const http = new GuardedClient(addressPolicy([]), never);
    onTestFinished(() => http.close());
    const reply = await http.send(
      { method: 'GET', url: 'http://shop.test/', headers: {}, body: '' },
      200,
    );
    expect(reply.error).toBe('No complete reply within 200 ms.');
  }, 5000);
});
