import { expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** A payment of 100 has failed, and the 40 that it took could not be given back. */
async function scene() {
  const shop = await stack.shop();
  const orderId = await shop.order('100');
  await shop.pay(orderId, [card('tok_first_refund_fails', '40'), card('tok_capture_fails')]);
  await expect.poll(() => shop.attention()).toEqual(['refundFailed']);
  const [{ id, parts }] = (await shop.read(`/v1/refunds?orderId=${orderId}`)).data;
  const act = (action) => shop.post(`/v1/refunds/${id}/parts/${parts[0].id}/${action}`, {});
  return { shop, orderId, act, due: async () => (await shop.read(`/v1/orders/${orderId}`)).due };
}

test('an undoing that failed is not retried once a later payment has taken only the rest', async () => {
  const { shop, orderId, act, due } = await scene();
  expect((await shop.pay(orderId)).captured).toBe('60.00');
  expect(await refusal(act('retry'))).toMatch('409 refund_made_good');
  await succeeded(act('cancel'));
  expect([await due(), await shop.attention()]).toEqual(['0.00', []]);
});

test('until then it is, and the whole order is due again', async () => {
  const { shop, orderId, act, due } = await scene();
  await shop.pay(orderId, [card('tok_declined')]);
  expect([(await succeeded(act('retry'))).state, await due()]).toEqual(['succeeded', '100.00']);
});
