/** What 0.1.0 left owed gets its attention item from the upgrade, and no money moves. */

import { expect, test } from 'vitest';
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
