/** Ways in which payment systems in use have lost money, each with the right result. */

import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { gate, never } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { firstRow, runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const key = () => ({ 'idempotency-key': unique('key') });
const count = async (table, shop) =>
  (
    await firstRow(
      stack.parts.database,
      sql`select count(*)::int from ${table} where merchant_id = ${shop.merchantId}`,
    )
  ).count;

test('an appeasement that is submitted but not settled counts against a refund', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const appeasementRefunds = [{ refundType: 'externalRefund', amount: 30 }];
  await succeeded(
    (await shop.login('supervisor')).post('appeasements/submit', { orderId, appeasementRefunds }),
  );
  expect(await shop.refund(orderId, '80')).toMatchObject({
    status: 409,
    body: { code: 'refund_limit_exceeded', refundable: '70.00' },
  });
});

test('with 99 of 100 refunded, 50 is refused, 1.00 accepted and then 0.01 refused', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const statuses = [];
  for (const amount of ['99', '50', '1.00', '0.01'])
    statuses.push((await shop.refund(orderId, amount)).status);
  expect(statuses).toEqual([201, 409, 201, 409]);
});

test('a refund that spills over takes only what is left on its first tender', async () => {
  const shop = await stack.shop();
  const {
    orderId,
    tenderIds: [a, b],
  } = await shop.paidOrder('100', [card('tok_ok', '50'), card()]);
  await shop.refund(orderId, '10', { tenderId: b });
  expect(await refusal(shop.refund(orderId, '50', { tenderId: b }))).toBe(
    '409 refund_limit_exceeded amount',
  );
  const { parts } = await succeeded(shop.refund(orderId, '50', { tenderId: b, spillOver: true }));
  expect(parts).toMatchObject([
    { tenderId: b, amount: '40.00' },
    { tenderId: a, amount: '10.00' },
  ]);
});

test('of two captures of 70 at once, one succeeds and 30 can still be captured', async () => {
  const shop = await stack.shop();
  const orderId = await shop.order('100');
  const { id } = await shop.pay(orderId, [card()], { capture: 'manual' });
  const capture = (amount) => shop.post(`/v1/payments/${id}/captures`, { amount });
  expect(
    (await Promise.all([capture('70'), capture('70')])).map(({ status }) => status).sort(),
  ).toEqual([201, 409]);
  expect((await capture('30')).body.state).toBe('captured');
  expect(await shop.processorBooks(orderId)).toEqual([
    'authorization 100.00',
    'deposit 70.00',
    'deposit 30.00',
  ]);
});

test('a refund whose reply is lost is sent under one key, paid once, and reserved meanwhile', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const second = gate();
  const processor = await shop.meddleWithProcessor(async (_, forward) => {
    const reply = await forward();
    return processor.requests.length === 1 ? 'drop' : second.opened.then(() => reply);
  });
  const refunding = shop.refund(orderId, '40');
  await expect.poll(() => processor.requests.length).toBe(2);
  expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
    refunded: '0.00',
    reserved: '40.00',
    refundable: '60.00',
  });
  second.open();
  expect((await refunding).body.state).toBe('succeeded');
  expect(new Set(processor.keysOf('return')).size).toBe(1);
  expect((await shop.processorBooks(orderId)).slice(2)).toEqual(['return 40.00']);
});

test('a refund that the processor answers with an error and no reason stays reserved', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const processor = await shop.meddleWithProcessor(async ({ requestId }, forward) => {
    const reply = await forward();
    return processor.requests.length === 1 ? { body: { requestId, status: 'ERROR' } } : reply;
  });
  expect((await shop.refund(orderId, '40')).body.state).toBe('succeeded');
  expect((await shop.processorBooks(orderId)).slice(2)).toEqual(['return 40.00']);
});

test('an authorization that times out is sent again under the stored key, and holds once', async () => {
  const shop = await stack.shop();
  const processor = await shop.meddleWithProcessor(
    (_, forward) => (processor.requests.length === 1 ? forward().then(never) : forward()),
    1000,
  );
  const orderId = await shop.order('75');
  expect((await shop.pay(orderId, [card()], { capture: 'manual' })).state).toBe('authorized');
  const { id } = await firstRow(
    stack.parts.database,
    sql`select id from operations where order_id = ${orderId}`,
  );
  expect(processor.keysOf('authorization').slice(0, 2)).toEqual([id, id]);
  expect(await shop.processorBooks(orderId)).toEqual(['authorization 75.00']);
});

test('a duplicate that arrives while the first still runs is pending, then paid', async () => {
  const shop = await stack.shop();
  const [orderId, headers, impatient] = [await shop.order(), key(), await shop.impatient()];
  const request = { orderId, tenders: [card('tok_slow')] };
  const [first, second] = await Promise.all(
    [1, 2].map(() => impatient.post('/v1/payments', request, headers)),
  );
  expect([first, second]).toMatchObject(
    [1, 2].map(() => ({ status: 202, body: { id: first.body.id, state: 'processing' } })),
  );
  expect(await shop.post('/v1/payments', request, headers)).toMatchObject({
    status: 201,
    body: { id: first.body.id, state: 'captured' },
  });
  expect(await shop.processorBooks(orderId)).toEqual(['authorization 100.00', 'deposit 100.00']);
});

test("a refund that times out is settled by the processor's event, once, with its reference", async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100');
  const processor = await shop.meddleWithProcessor((_, forward) => forward().then(never), 300);
  const { body: refund } = await (await shop.impatient()).refund(orderId, '40');
  await expect.poll(() => processor.requests.length).toBeGreaterThan(1);
  const event = {
    requestId: processor.keysOf('return')[0],
    status: 'ACCEPT',
    transactionId: 'late-1',
  };
  for (const _ of [1, 2]) expect((await shop.processorEvent(event)).status).toBe(204);
  await expect
    .poll(() => shop.read(`/v1/refunds/${refund.id}`))
    .toMatchObject({ state: 'succeeded', parts: [{ reference: 'late-1' }] });
  expect([await count(sql`refunds`, shop), await count(sql`postings`, shop)]).toEqual([1, 2]);
});

test('one idempotency key, first for 10 and then for 20, moves 10', async () => {
  const shop = await stack.shop();
  const [{ orderId }, headers] = [await shop.paidOrder('100'), key()];
  await succeeded(shop.post('/v1/refunds', { orderId, amount: '10' }, headers));
  expect(await refusal(shop.post('/v1/refunds', { orderId, amount: '20' }, headers))).toBe(
    '409 idempotency_key_reused Idempotency-Key',
  );
  expect(await shop.refundable(orderId)).toBe('90.00');
});

test('a gift card of 50 pays one of two orders of 50 at once', async () => {
  const shop = await stack.shop();
  const gift = await shop.account('giftCard', '50');
  const orders = [await shop.order('50'), await shop.order('50')];
  const payments = await Promise.all(orders.map((orderId) => shop.pay(orderId, [from(gift)])));
  expect(payments.map(({ state }) => state).sort()).toEqual(['captured', 'failed']);
  expect((await shop.funds(gift)).balance).toBe('0.00');
});

test('credit comes back once when the card declines and the shopper cancels too', async () => {
  const shop = await stack.shop();
  const credit = await shop.account('storeCredit', '30');
  const { id } = await (await shop.impatient()).pay(await shop.order('100'), [
    from(credit),
    card('tok_declined'),
  ]);
  for (const _ of [1, 2]) await succeeded(shop.post(`/v1/payments/${id}/cancel`));
  expect(await shop.funds(credit)).toEqual({ balance: '30.00', held: '0.00', available: '30.00' });
});

test('credit that was authorized and then cancelled is all available', async () => {
  const shop = await stack.shop();
  const credit = await shop.account('storeCredit', '100');
  const { id } = await shop.pay(await shop.order('40'), [from(credit)], { capture: 'manual' });
  expect(await shop.funds(credit)).toEqual({
    balance: '100.00',
    held: '40.00',
    available: '60.00',
  });
  expect((await shop.post(`/v1/payments/${id}/cancel`)).body.state).toBe('canceled');
  expect(await shop.funds(credit)).toEqual({
    balance: '100.00',
    held: '0.00',
    available: '100.00',
  });
});

test('points that were spent come back in full', async () => {
  const shop = await stack.shop();
  const points = await shop.account('points', '5000', { currency: 'bluePoints' });
  const { orderId } = await shop.paidOrder('2000', [from(points)], { currency: 'BLUEPOINTS' });
  expect((await shop.funds(points)).balance).toBe('3000');
  await succeeded(shop.refund(orderId, 2000));
  expect((await shop.funds(points)).balance).toBe('5000');
});

test('KWD 18.600 is sent and booked as 18600 minor units', async () => {
  const shop = await stack.shop();
  const processor = await shop.meddleWithProcessor((_, forward) => forward());
  const { orderId, payment } = await shop.paidOrder('18.6', [card()], { currency: 'KWD' });
  expect([payment.amount, ...processor.requests.map(({ body }) => body.amount)]).toEqual([
    '18.600',
    '18600',
    '18600',
  ]);
  expect(
    await runSql(stack.parts.database, sql`select amount from entries where order_id = ${orderId}`),
  ).toEqual([{ amount: '18600' }]);
});

test('a late event about a declined attempt does not unpay the order', async () => {
  const shop = await stack.shop();
  const processor = await shop.meddleWithProcessor((_, forward) => forward());
  const orderId = await shop.order();
  await shop.pay(orderId, [card('tok_declined')]);
  const payment = await shop.pay(orderId);
  for (const requestId of processor.keysOf('authorization')) {
    await succeeded(shop.processorEvent({ requestId, status: 'REJECT', reasonCode: 'DECLINED' }));
  }
  expect([await shop.paymentState(payment), await shop.refundable(orderId)]).toEqual([
    'captured',
    '100.00',
  ]);
});

test("a processor's event that overtakes its reply makes one operation", async () => {
  const shop = await stack.shop();
  await shop.meddleWithProcessor(async (_, forward) => {
    const reply = await forward();
    await succeeded(shop.processorEvent(reply.body));
    return reply;
  });
  const { orderId } = await shop.paidOrder();
  expect([await count(sql`operations`, shop), await count(sql`postings`, shop)]).toEqual([2, 1]);
  expect(await shop.processorBooks(orderId)).toEqual(['authorization 100.00', 'deposit 100.00']);
});

test.each([202, 500])(
  'a postponed verdict that overtakes our call is honoured, though the call ends in %s',
  async (status) => {
    const shop = await stack.shop();
    const answer = async ({ body }) => {
      await succeeded(shop.post(`/v1/validations/${body.data.validationId}`, { approved: true }));
      return status;
    };
    await shop.endpoint('validation', answer, { postponed: true });
    expect((await shop.pay(await shop.order())).state).toBe('captured');
  },
);

test('when a second capture fails, the rest is released and nothing else is paid back', async () => {
  const shop = await stack.shop();
  const orderId = await shop.order('100');
  const payment = await shop.pay(orderId, [card('tok_second_capture_fails')], {
    capture: 'manual',
  });
  await shop.post(`/v1/payments/${payment.id}/captures`, { amount: '60' });
  await shop.refund(orderId, '20');
  await shop.post(`/v1/payments/${payment.id}/captures`, { amount: '40' });
  expect([await shop.paymentState(payment), await shop.refundable(orderId)]).toEqual([
    'captured capture_failed',
    '40.00',
  ]);
  await expect
    .poll(() => shop.processorBooks(orderId))
    .toEqual(['authorization 100.00', 'deposit 60.00', 'return 20.00', 'reversal 40.00']);
});

test('a store credit appeasement imported as COMPLETE lowers the limit and issues no credit', async () => {
  const shop = await stack.shop();
  const customerId = await shop.customer();
  const { orderId, tenderIds } = await shop.paidOrder('100', [card()], { customerId });
  const appeasementRefunds = [
    { refundType: 'storeCredit', paymentGroupId: tenderIds[0], amount: 10, state: 'COMPLETE' },
  ];
  const imported = await succeeded(
    (await shop.login('admin')).post('appeasements', {
      orderId,
      appeasementRefunds,
      state: 'COMPLETE',
    }),
  );
  expect([imported.state, await shop.refundable(orderId)]).toEqual(['COMPLETE', '90.00']);
  expect((await shop.read(`/v1/accounts?customerId=${customerId}`)).data).toEqual([]);
});

test('50 parallel refunds, through two APIs, never pass the limit', async () => {
  const shop = await stack.shop();
  const gift = await shop.account('giftCard', '40');
  const { orderId } = await shop.paidOrder('100', [from(gift), card()]);
  const apis = [shop, client(await stack.startApi(), shop.apiKey)];
  const answers = await Promise.all(
    Array.from({ length: 50 }, (_, n) => apis[n % 2].post('/v1/refunds', { orderId, amount: '7' })),
  );
  expect([201, 409].map((code) => answers.filter(({ status }) => status === code).length)).toEqual([
    14, 36,
  ]);
  expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
    refunded: '98.00',
    refundable: '2.00',
  });
  expect((await shop.funds(gift)).balance).toBe('38.00');
  expect((await shop.processorBooks(orderId)).slice(2).sort()).toEqual([
    'return 4.00',
    ...Array(8).fill('return 7.00'),
  ]);
});
