import { expect, onTestFinished, test } from 'vitest';
import { succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

async function scene() {
  const stack = await stackForTest();
  const shop = await stack.shop();
  async function authorize(state, tender = card()) {
    const payment = await shop.pay(await shop.order(), [tender], { capture: 'manual' });
    await succeeded(
      shop.put(`/v1/orders/${payment.orderId}`, {
        currency: 'USD',
        state,
        lines: [{ id: 'l', name: 'Lamp', quantity: 1, unitPrice: 100 }],
      }),
    );
    return payment;
  }
  return {
    stack,
    shop,
    authorize,
    statesOf: (payments) => Promise.all(payments.map((payment) => shop.paymentState(payment))),
  };
}

test('the schedule releases what closed and canceled orders hold, except the netted pay type', async () => {
  const { stack, shop, authorize, statesOf } = await scene();
  await succeeded(shop.put('/v1/settings', { nettingPayType: 'netted' }));
  const gift = await shop.account('giftCard', '100');
  const payments = [
    await authorize('closed'),
    await authorize('canceled', from(gift)),
    await authorize('fulfilled'),
    await authorize('closed', { ...card(), payType: 'netted' }),
  ];
  for (const _ of [1, 2]) await stack.parts.temporal.ensureSchedules();
  const schedule = stack.temporal.schedule.getHandle(
    `${stack.wiring.temporal.taskQueue}-periodic-reversal`,
  );
  onTestFinished(() => schedule.delete());
  await schedule.trigger();
  await expect
    .poll(() => statesOf(payments))
    .toEqual(['canceled', 'canceled', 'authorized', 'authorized']);
  expect((await shop.funds(gift)).available).toBe('100.00');
  await expect
    .poll(() => shop.processorBooks(payments[0].orderId))
    .toEqual(['authorization 100.00', 'reversal 100.00']);
});

test('on demand it takes one pay type, and also what "send reversal" left on hold', async () => {
  const { stack, shop, authorize, statesOf } = await scene();
  await shop.tuneProcessor({ sendReversal: false });
  const [left, open, other] = [
    await authorize('canceled'),
    await authorize('closed'),
    await authorize('closed', { ...card(), payType: 'amex' }),
  ];
  await succeeded(shop.post(`/v1/payments/${left.id}/cancel`));
  await stack.workflow(`payment:${left.id}`).result();
  expect(await shop.processorBooks(left.orderId)).toEqual(['authorization 100.00']);
  const { paymentIds } = await succeeded(shop.post('/v1/reversals', { payType: 'card' }));
  expect(paymentIds.sort()).toEqual([left.id, open.id]);
  for (const { orderId } of [left, open])
    await expect
      .poll(() => shop.processorBooks(orderId))
      .toEqual(['authorization 100.00', 'reversal 100.00']);
  expect([
    await statesOf([other]),
    (await succeeded(shop.post('/v1/reversals', { payType: 'card' }))).paymentIds,
  ]).toEqual([['authorized'], []]);
});
