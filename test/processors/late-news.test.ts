import { expect, test } from 'vitest';
import { client, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** A processor that does the work of one type of call, says that it has not, and later owns up. */
async function denying(denied) {
  const shop = await stack.shop();
  const { keysOf } = await shop.meddleWithProcessor(async ({ type, requestId }, forward) => {
    const reply = await forward();
    return type === denied
      ? { body: { requestId, status: 'ERROR', reasonCode: 'DECLINED' } }
      : reply;
  });
  const ownUp = () =>
    succeeded(
      shop.processorEvent({
        requestId: keysOf(denied)[0],
        status: 'ACCEPT',
        transactionId: 'late',
      }),
    );
  return { shop, ownUp };
}

test('an authorization that is approved after a decline is reversed', async () => {
  const { shop, ownUp } = await denying('authorization');
  const payment = await shop.pay(await shop.order());
  await ownUp();
  await expect
    .poll(() => shop.processorBooks(payment.orderId))
    .toEqual(['authorization 100.00', 'reversal 100.00']);
  expect(await shop.paymentState(payment)).toBe('failed card_declined');
});

test('a refund that is approved after a decline is listed', async () => {
  const { shop, ownUp } = await denying('return');
  await shop.refund((await shop.paidOrder()).orderId, '100');
  await ownUp();
  expect(await shop.attention()).toEqual(['outcomeContradicted', 'refundFailed']);
});

test("a card from the processor's own page can be authorized again", async () => {
  const shop = await stack.shop();
  await shop.tuneProcessor({ voidAtDeposit: true });
  const payment = await shop.pay(await shop.order(), [{ type: 'card', hosted: true }], {
    capture: 'manual',
  });
  await client(payment.actionUrl).post('', new URLSearchParams({ answer: 'approve' }));
  await expect.poll(() => shop.paymentState(payment)).toBe('authorized');
  for (const amount of ['40', '60'])
    await succeeded(shop.post(`/v1/payments/${payment.id}/captures`, { amount }));
  expect(await shop.read(`/v1/payments/${payment.id}`)).toMatchObject({
    state: 'captured',
    captured: '100.00',
  });
});

test('a refund that spans two authorizations can bounce twice', async () => {
  const shop = await stack.shop();
  const { keysOf } = await shop.meddleWithProcessor((_, forward) => forward());
  await shop.tuneProcessor({ voidAtDeposit: true });
  const { id, orderId } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
  for (const amount of ['40', '60'])
    await succeeded(shop.post(`/v1/payments/${id}/captures`, { amount }));
  await shop.refund(orderId, '100');
  const refunded = async () => (await shop.read(`/v1/orders/${orderId}`)).refunded;
  for (const [index, left] of ['60.00', '0.00'].entries()) {
    const requestId = keysOf('return')[index];
    await succeeded(shop.processorEvent({ requestId, status: 'REJECT', reasonCode: 'DECLINED' }));
    await expect.poll(refunded).toBe(left);
  }
  expect(await shop.attention()).toEqual(['refundFailed', 'refundFailed']);
});
