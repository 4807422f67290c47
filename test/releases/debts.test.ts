/** What 0.1.0 left owed gets its attention item from the upgrade, and no money moves. */

import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { client } from '../support/client.ts';
import { stackForTest } from '../support/stack.ts';
import { snapshot } from './snapshots.ts';
import { upgradedDatabase } from './upgraded-database.ts';

test('an order that 0.1.0 canceled after it was paid is shown as owed', async () => {
  const release = snapshot('0.1.0', 'database');
  const { at, encryptionKey, apiKey, ids, replies } = release;
  const databaseUrl = await upgradedDatabase(
    release,
    `update orders set state = 'canceled' where id = '${ids.order}'`,
  );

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

test('a return of 0.1.0 whose refund failed on a part-paid order is left as it was', async () => {
  const release = snapshot('0.1.0', 'database');
  const { encryptionKey, apiKey, ids } = release;
  // Three lamps of 100, of which one is paid. One comes back, and its refund of 100 is declined.
  const databaseUrl = await upgradedDatabase(
    release,
    `update orders set total = 30000, lines = jsonb_set(lines, '{0,quantity}', '3')
      where id = '${ids.order}'`,
    `update returns set state = 'PENDING_REFUND'`,
    `update refunds set id = '${ids.return}', kind = 'return'`,
    `update refund_parts set refund_id = '${ids.return}', amount = 10000`,
  );
  const database = new pg.Client(databaseUrl);
  await database.connect();
  onTestFinished(() => database.end());
  const rowsOf = async (table) => (await database.query(`select * from ${table}`)).rows;
  const stored = async () => [await rowsOf('returns'), await rowsOf('refund_parts')];
  const before = await stored();
  expect(await rowsOf('orders_to_review')).toHaveLength(1);

  const stack = await stackForTest({ databaseUrl, encryptionKey });
  await expect.poll(() => rowsOf('orders_to_review')).toEqual([]);
  expect(await stored()).toEqual(before);
  // Two lamps are kept, and one is paid for.
  expect(await client(stack.apiUrl, apiKey).read(`/v1/orders/${ids.order}`)).toMatchObject({
    paid: '100.00',
    refunded: '0.00',
    due: '100.00',
    owed: '0.00',
  });
});
