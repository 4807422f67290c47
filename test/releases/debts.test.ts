/** What 0.1.0 left owed gets its attention item from the upgrade, and no money moves. */

import { runner } from 'node-pg-migrate';
import pg from 'pg';
import { expect, test } from 'vitest';
import { migrate } from '../../db/schema/migrate.ts';
import { client } from '../support/client.ts';
import { newDatabase, stackForTest } from '../support/stack.ts';
import { snapshot } from './snapshots.ts';

test('an order that 0.1.0 canceled after it was paid is shown as owed', async () => {
  const { at, migrations, statements, encryptionKey, apiKey, ids, replies } = snapshot(
    '0.1.0',
    'database',
  );
  const databaseUrl = await newDatabase('template0');
  await runner({
    databaseUrl,
    dir: 'db/migrations',
    migrationsTable: 'migrations',
    direction: 'up',
    count: migrations.length,
    log: () => {},
  });
  const old = new pg.Client(databaseUrl);
  await old.connect();
  await old.query(['set session_replication_role = replica', ...statements].join(';\n'));
  await old.query("update orders set state = 'canceled' where id = $1", [ids.order]);
  await old.end();
  await migrate(databaseUrl);

  const stack = await stackForTest({ databaseUrl, encryptionKey });
  stack.offsetMs = at - Date.now();
  const shop = client(stack.apiUrl, apiKey);
  const { total, paid, refunded, reserved, refundable } = replies[`orders/${ids.order}`];
  expect(refundable).toMatch(/[1-9]/);
  await expect
    .poll(async () =>
      (await shop.read(`/v1/attention?orderId=${ids.order}`)).data.filter(
        ({ kind }) => kind === 'moneyOwed',
      ),
    )
    .toMatchObject([{ message: `${refundable} USD is owed to the customer.` }]);
  expect(await shop.read(`/v1/orders/${ids.order}`)).toMatchObject({
    total,
    paid,
    refunded,
    reserved,
    owed: refundable,
  });
  expect(await shop.read('/v1/ledger/check')).toEqual({ ok: true, problems: [] });
});
