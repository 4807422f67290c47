import { expect, test } from 'vitest';
import { client, succeeded } from '../support/client.ts';
import { testServer } from '../support/server.ts';
import { stackForTest } from '../support/stack.ts';
import { snapshot } from './snapshots.ts';
import { upgradedDatabase } from './upgraded-database.ts';

test('a processor of 0.1.0 is asked for nothing until a setting says so, and then from the upgrade on', async () => {
  const release = snapshot('0.1.0', 'database');
  const { encryptionKey, apiKey, ids } = release;
  const beforeUpgrade = Date.now();
  const stack = await stackForTest({ databaseUrl: await upgradedDatabase(release), encryptionKey });
  const afterUpgrade = Date.now();
  const shop = client(stack.apiUrl, apiKey);
  const path = `/v1/processors/${ids.processor}`;
  expect((await shop.post(`${path}/sync`)).status).toBe(409);

  const service = await testServer(({ body: { requestId } }, count) => ({
    body: { requestId, movements: [], nextCursor: count < 3 ? `page-${count + 1}` : null },
  }));
  const settings = { urlPrefix: service.url, listsMovements: true };
  await succeeded(shop.put(path, { settings, secrets: { password: 'sand-1-box' } }));
  await succeeded(shop.post(`${path}/sync`));
  const asked = service.requests.map(({ body }) => body);
  expect(asked.map(({ cursor }) => cursor ?? null)).toEqual([null, 'page-2', 'page-3']);
  for (const { since } of asked)
    expect(Date.parse(since)).toSatisfy((ms) => ms >= beforeUpgrade && ms <= afterUpgrade);
});
