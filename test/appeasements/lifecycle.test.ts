import { expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

async function scene() {
  const shop = await stack.shop();
  const customerId = await shop.customer();
  const gift = await shop.account('giftCard', '30');
  const { orderId, tenderIds } = await shop.paidOrder('100', [from(gift), card()], { customerId });
  const supervisor = await shop.login('supervisor');
  const submit = (...appeasementRefunds) =>
    supervisor.post('appeasements/submit', {
      orderId,
      reason: 'goodwillGesture',
      appeasementRefunds,
    });
  return { shop, customerId, orderId, tenderIds, supervisor, submit };
}

test("initiate gives each payment group's type and what is left on it", async () => {
  const { shop, orderId, tenderIds, supervisor } = await scene();
  await shop.refund(orderId, '0.10');
  const { text, body } = await supervisor.post('appeasements/initiate', { orderId });
  expect(body.appeasementRefunds).toMatchObject([
    {
      paymentGroupId: tenderIds[0],
      refundType: 'physicalGiftCard',
      amount: 0,
      maximumRefundAmount: 30,
      currencyCode: 'USD',
    },
    { paymentGroupId: tenderIds[1], refundType: 'tokenizedCreditCard', state: 'INCOMPLETE' },
  ]);
  expect(text).toContain('"maximumRefundAmount":69.90,');
});

test('pays back to the card, and is tied to its agent', async () => {
  const { shop, customerId, orderId, tenderIds, supervisor, submit } = await scene();
  const { id } = await succeeded(
    submit({ refundType: 'creditCard', paymentGroupId: tenderIds[1], amount: 12.5 }),
  );
  expect(await supervisor.read(`appeasements/${id}`)).toMatchObject({
    state: 'COMPLETE',
    agentId: supervisor.username,
    profileId: customerId,
    originOfAppeasement: 'contactCenter',
    type: { id: 'order' },
    reason: { id: 'goodwillGesture', readableDescription: 'Goodwill Gesture' },
    appeasementRefunds: [{ amount: 12.5, state: 'COMPLETE', paidBy: 'tenderflow' }],
  });
  expect([(await shop.processorBooks(orderId)).at(-1), await shop.refundable(orderId)]).toEqual([
    'return 12.50',
    '87.50',
  ]);
});

test("pays to the customer's one store credit account, which it opens if need be", async () => {
  const { shop, customerId, orderId, tenderIds, submit } = await scene();
  await Promise.all(
    [5, 7].map((amount) =>
      succeeded(submit({ refundType: 'storeCredit', paymentGroupId: tenderIds[1], amount })),
    ),
  );
  expect((await shop.read(`/v1/accounts?customerId=${customerId}`)).data).toMatchObject([
    { type: 'storeCredit', balance: '12.00' },
  ]);
  expect((await shop.read(`/v1/orders/${orderId}`)).tenders[1].refundable).toBe('58.00');
  expect(await shop.processorBooks(orderId)).toHaveLength(2);
});

test('waits for an outside system to mark it COMPLETE', async () => {
  const { shop, orderId, submit } = await scene();
  const {
    id,
    state,
    appeasementRefunds: [line],
  } = await succeeded(submit({ refundType: 'externalRefund', amount: 20 }));
  expect([state, await shop.read(`/v1/orders/${orderId}`)]).toMatchObject([
    'SUBMITTED',
    { reserved: '20.00', refunded: '0.00' },
  ]);
  const admin = await shop.login('admin');
  const settle = {
    state: 'COMPLETE',
    appeasementRefunds: [{ id: line.id, refundType: 'externalRefund', state: 'COMPLETE' }],
  };
  for (const _ of [1, 2])
    expect((await succeeded(admin.put(`appeasements/${id}`, settle))).state).toBe('COMPLETE');
  await stack.workflow(`appeasement:${id}`).result();
  expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
    reserved: '0.00',
    refunded: '20.00',
  });
});

test('is refused whole if any part is over a limit', async () => {
  const { shop, orderId, tenderIds, submit } = await scene();
  const onCard = { refundType: 'creditCard', paymentGroupId: tenderIds[1], amount: 70 };
  expect(await refusal(submit({ ...onCard, amount: 70.01 }))).toBe(
    '409 refund_limit_exceeded appeasementRefunds[0].amount',
  );
  expect(await refusal(submit(onCard, { refundType: 'externalRefund', amount: 30.01 }))).toBe(
    '409 refund_limit_exceeded appeasementRefunds[1].amount',
  );
  expect(await shop.refundable(orderId)).toBe('100.00');
});

test('a repeat with the same key is the same appeasement', async () => {
  const { shop, orderId, supervisor } = await scene();
  const request = [
    'appeasements/submit',
    { orderId, appeasementRefunds: [{ refundType: 'externalRefund', amount: 20 }] },
    { 'idempotency-key': 'k' },
  ];
  const [first, second] = await Promise.all(
    [1, 2].map(() => succeeded(supervisor.post(...request))),
  );
  expect([second.id, await shop.refundable(orderId)]).toEqual([first.id, '80.00']);
});

test('only a supervisor submits', async () => {
  const { shop, orderId } = await scene();
  const request = { orderId, appeasementRefunds: [{ refundType: 'externalRefund', amount: 1 }] };
  expect(await refusal((await shop.login('agent')).post('appeasements/submit', request))).toBe(
    '403 forbidden',
  );
});
