import { expect, test } from 'vitest';
import { DAY_MS, HOUR_MS } from '../../core/time.ts';
import { succeeded } from '../support/client.ts';
import { orderAtProcessor } from '../support/processor-life.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ timeSkipping: true });

test('a dispute that nobody answers gets a new item when its date passes, even if the first was settled', async () => {
  const { id, dashboard, ...order } = await orderAtProcessor(stack);
  await order.pay();
  await dashboard.dispute(id);
  await order.standsAt({ refunded: '100.00' });
  await order.settle('disputeOpen');
  const [{ respondBy }] = await order.disputes();
  await stack.skip(Date.parse(respondBy) - stack.now() - HOUR_MS);
  expect(await order.items()).toEqual([]);
  await stack.skip(2 * HOUR_MS);
  await expect
    .poll(order.items)
    .toMatchObject([
      { kind: 'disputeOpen', message: expect.stringContaining('was to be answered by') },
    ]);
});

test('a deferred capture that the processor rejects is tried again the next day', async () => {
  const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
  const captureAt = new Date(stack.now().getTime() + DAY_MS).toISOString();
  const payment = await order.pay([card()], { captureAt });
  const captures = async () =>
    (await shop.read(`/v1/payments/${payment.id}`)).captures.map(({ state }) => state);
  await dashboard.fault('deposit', 'badRequest');
  await stack.skip(DAY_MS + 60_000);
  await expect.poll(captures).toEqual(['failed']);
  await stack.skip(HOUR_MS / 2);
  expect(await captures()).toEqual(['failed']);
  await stack.skip(DAY_MS);
  await expect.poll(captures).toEqual(['failed', 'succeeded']);
  expect(await shop.processorBooks(id)).toEqual(['authorization 100.00', 'deposit 100.00']);
});

test("a membership outlasts days on which the shop's credentials are refused", async () => {
  const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
  const { sourceId, customerId } = await shop.savedCard();
  await succeeded(order.edit({ customerId }));
  const plan = await succeeded(
    shop.post('/v1/plans', { kind: 'membership', orderId: id, sourceId, interval: 'week' }),
  );
  const read = () => shop.read(`/v1/plans/${plan.id}`);
  await expect.poll(read).toMatchObject({ paid: 1 });
  await dashboard.fault('authorization', 'credentials', 3);
  await stack.skip(6 * DAY_MS);
  for (const tries of [2, 3, 4, 5]) {
    await stack.skip(DAY_MS + HOUR_MS);
    await expect.poll(read).toMatchObject({
      nextAt: expect.any(String),
      paymentIds: Array(tries).fill(expect.any(String)),
    });
  }
  expect(await read()).toMatchObject({ state: 'active', paid: 2 });
});
