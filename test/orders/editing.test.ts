import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { line, openOrder } from '../support/order-life.ts';
import { card, from } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

const [desk, lamp] = [line('desk', '70'), line('lamp', '30')];
const capture = (shop, { id }, body = {}) => shop.post(`/v1/payments/${id}/captures`, body);

describe('a desk of 70 and a lamp of 30 are paid, and the lamp is dropped', () => {
  async function paid(token) {
    const order = await openOrder(stack, [desk, lamp]);
    await order.pay([card(token)]);
    return order;
  }

  test('after 30 was refunded: the desk pays back 70', async () => {
    const order = await paid();
    await order.refund('30');
    expect(await succeeded(order.edit({ lines: [desk] }))).toMatchObject({
      owed: '0.00',
      due: '0.00',
      price: '70.00',
    });
    await order.takeBack({ desk: 1 });
    expect(await order.paidBack()).toEqual(['30.00', '70.00']);
  });

  test('with refundExcess: 30 goes back, once however often it is sent', async () => {
    const order = await paid();
    for (const _ of [1, 2])
      expect(await succeeded(order.edit({ lines: [desk], refundExcess: true }))).toMatchObject({
        owed: '0.00',
        refunded: '30.00',
      });
    expect([await order.paidBack(), await order.debts()]).toEqual([['30.00'], []]);
  });

  test('without it the edit is refused, also after goodwill of 30', async () => {
    const order = await paid();
    expect(await refusal(order.edit({ lines: [desk] }))).toBe('409 order_below_paid lines');
    await order.refund('30', { purpose: 'goodwill' });
    expect(await refusal(order.edit({ lines: [desk] }))).toBe('409 order_below_paid lines');
    expect((await order.read()).total).toBe('100.00');
  });

  test('a line that is added after that refund is not due, and an operator hears of it', async () => {
    const order = await paid();
    await succeeded(order.edit({ lines: [desk], refundExcess: true }));
    expect((await succeeded(order.edit({ lines: [desk, line('rug', '40')] }))).due).toBe('10.00');
    expect((await order.shop.read('/v1/attention')).data).toMatchObject([
      { kind: 'notCollectable', message: expect.stringMatching(/^30.00 USD/) },
    ]);
  });

  test('refundExcess needs the scope refunds', async () => {
    const { id, shop, customerId } = await paid();
    const { key } = await succeeded(shop.post('/v1/keys', { name: 'Orders', scopes: ['orders'] }));
    const body = { currency: 'USD', customerId, lines: [desk], refundExcess: true };
    expect((await client(stack.apiUrl, key).put(`/v1/orders/${id}`, body)).status).toBe(403);
  });

  test('if that refund fails, 30 is owed until a plain refund pays it, and it cannot be paid again', async () => {
    const order = await paid('tok_first_refund_fails');
    expect((await succeeded(order.edit({ lines: [desk], refundExcess: true }))).owed).toBe('30.00');
    expect(await order.debts()).toMatchObject([{ message: '30.00 USD is owed to the customer.' }]);
    const [{ id, parts }] = (await order.shop.read('/v1/refunds')).data;
    await order.refund('30');
    expect((await order.shop.post(`/v1/refunds/${id}/parts/${parts[0].id}/retry`)).status).toBe(
      409,
    );
    expect([await order.paidBack(), await order.shop.attention()]).toEqual([['30.00'], []]);
  });
});

test("the refund for a dropped line has that line's tax", async () => {
  const order = await openOrder(stack, [desk, line('lamp', '30', { tax: '6' })]);
  await order.pay();
  await succeeded(order.edit({ lines: [desk], refundExcess: true }));
  expect(await order.breakdowns()).toEqual(['30.00 0.00 6.00']);
});

describe('an order that ends up paid back in full gives back its tax of 20, no more and no less', () => {
  const [book, taxed] = [line('book', '100'), line('lamp', '100', { tax: '20' })];
  const drop = (order, lines) => succeeded(order.edit({ lines, refundExcess: true }));
  test.for([
    [
      'the refund for a dropped line fails, and a plain one pays it',
      'tok_first_refund_fails',
      async (order) => {
        await drop(order, [book]);
        await order.refund('120');
        await order.takeBack({ book: 1 });
      },
    ],
    [
      'the taxed line is refunded before it is dropped',
      'tok_ok',
      async (order) => {
        await order.refund('120');
        await drop(order, [book]);
        await order.takeBack({ book: 1 });
      },
    ],
    [
      'the untaxed line is refunded before it is dropped',
      'tok_ok',
      async (order) => {
        await order.refund('100');
        await drop(order, [taxed]);
        await order.takeBack({ lamp: 1 });
      },
    ],
    [
      'goodwill comes before the taxed line is dropped',
      'tok_ok',
      async (order) => {
        await order.refund('22', { purpose: 'goodwill' });
        await drop(order, [book]);
        await order.takeBack({ book: 1 });
      },
    ],
  ])('when %s', async ([, token, live]) => {
    const order = await openOrder(stack, [book, taxed]);
    await order.pay([card(token)]);
    await live(order);
    const paid = (await order.shop.read(`/v1/refunds?orderId=${order.id}`)).data.filter(
      ({ state }) => state === 'succeeded',
    );
    const centsOf = (pick) =>
      paid.reduce((sum, refund) => sum + Number(pick(refund).replace('.', '')), 0);
    expect([centsOf((it) => it.amount), centsOf((it) => it.breakdown.tax)]).toEqual([22000, 2000]);
  });
});

describe('captures stop at the price', () => {
  test('the lamp is dropped from an authorized order: 70 is captured, and 30 released', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    const { shop } = order;
    const gift = await shop.account('giftCard', '100');
    const payment = await order.pay([from(gift)], { capture: 'manual' });
    await succeeded(order.edit({ lines: [desk] }));
    expect((await shop.read(`/v1/payments/${payment.id}`)).capturable).toBe('70.00');
    expect(await refusal(capture(shop, payment, { amount: '70.01' }))).toBe(
      '409 capture_exceeds_authorized amount',
    );
    expect(await succeeded(capture(shop, payment))).toMatchObject({
      state: 'captured',
      captured: '70.00',
    });
    expect(await shop.funds(gift)).toEqual({ balance: '30.00', held: '0.00', available: '30.00' });
  });

  test.for([
    ['the order is fulfilled', { state: 'fulfilled' }, null],
    ['a final capture is asked for', {}, { final: true }],
  ])(
    '70 was captured before the lamp is dropped: 30 is released when %s',
    async ([, changes, last]) => {
      const order = await openOrder(stack, [desk, lamp]);
      const { shop } = order;
      const gift = await shop.account('giftCard', '100');
      const payment = await order.pay([from(gift)], { capture: 'manual' });
      await succeeded(capture(shop, payment, { amount: '70' }));
      await succeeded(order.edit({ lines: [desk], ...changes }));
      if (last) await succeeded(capture(shop, payment, last));
      await expect.poll(() => shop.paymentState(payment)).toBe('captured');
      expect(await shop.funds(gift)).toEqual({
        balance: '30.00',
        held: '0.00',
        available: '30.00',
      });
    },
  );

  test('a line that is put back can be captured again', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    const payment = await order.pay([card()], { capture: 'manual' });
    await succeeded(order.edit({ lines: [desk] }));
    await succeeded(order.edit({}));
    expect((await succeeded(capture(order.shop, payment))).captured).toBe('100.00');
  });

  test('also for an automatic payment that was waiting for a verdict', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    const { shop } = order;
    await shop.endpoint('validation', () => 202, { postponed: true });
    const payment = await order.pay();
    await succeeded(order.edit({ lines: [desk] }));
    await succeeded(shop.post(`/v1/validations/${payment.validationId}`, { approved: true }));
    await expect.poll(() => shop.paymentState(payment)).toBe('captured');
    expect(await order.read()).toMatchObject({ paid: '70.00', authorized: '0.00', owed: '0.00' });
    expect(await shop.processorBooks(order.id)).toContain('deposit 70.00');
  });

  test('a capture that was under way when the order was canceled is owed', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    const { shop } = order;
    await shop.meddleWithProcessor(async ({ type }, forward) => {
      if (type === 'deposit') await order.edit({ state: 'canceled' });
      return forward();
    });
    await order.pay();
    expect([(await order.read()).owed, (await order.debts()).length]).toEqual(['100.00', 1]);
  });
});

describe('an order that a gift card of 30 and a card pay is canceled', () => {
  async function split(terms, payType) {
    const order = await openOrder(stack, [desk, lamp]);
    const gift = await order.shop.account('giftCard', '30');
    return {
      order,
      gift,
      shop: order.shop,
      payment: await order.pay([from(gift), { ...card(), payType }], terms),
    };
  }

  test('when authorized: both are released at once', async () => {
    const { order, shop, gift, payment } = await split({ capture: 'manual' });
    await succeeded(order.edit({ state: 'canceled' }));
    await expect.poll(() => shop.paymentState(payment)).toBe('canceled');
    expect([(await shop.funds(gift)).available, await shop.processorBooks(order.id)]).toEqual([
      '30.00',
      ['authorization 70.00', 'reversal 70.00'],
    ]);
  });

  test('when authorized, with the card netted: only the gift card is released', async () => {
    const { order, shop, gift, payment } = await split({ capture: 'manual' }, 'house');
    await succeeded(shop.put('/v1/settings', { nettingPayType: 'house' }));
    await succeeded(order.edit({ state: 'canceled' }));
    await expect.poll(() => shop.paymentState(payment)).toBe('canceled');
    expect([(await shop.funds(gift)).available, await shop.processorBooks(order.id)]).toEqual([
      '30.00',
      ['authorization 70.00'],
    ]);
  });

  test('when captured: 100 is owed, and refundExcess pays it', async () => {
    const { order, shop, gift } = await split();
    expect(await succeeded(order.edit({ state: 'canceled' }))).toMatchObject({
      owed: '100.00',
      due: '0.00',
      price: '0.00',
    });
    await order.refund('10');
    expect(await order.debts()).toMatchObject([{ message: '90.00 USD is owed to the customer.' }]);
    await succeeded(order.edit({ state: 'canceled', refundExcess: true }));
    expect([
      await order.paidBack(),
      (await shop.funds(gift)).available,
      await order.debts(),
    ]).toEqual([['10.00', '60.00'], '30.00', []]);
  });

  test.for([
    ['paidElsewhere', '0.00'],
    ['writtenOff', '100.00'],
  ])('when captured: an operator records the 100 as %s', async ([resolution, refundable]) => {
    const { order, shop } = await split();
    await succeeded(order.edit({ state: 'canceled' }));
    const path = `/v1/attention/${(await order.debts())[0].id}/settle`;
    expect(await refusal(shop.post(path, { reason: 'Seen' }))).toBe(
      '400 invalid_request resolution',
    );
    expect(
      (await succeeded(shop.post(path, { reason: 'Agreed by phone', resolution }))).reason,
    ).toBe('Agreed by phone');
    expect(await succeeded(order.edit({ state: 'canceled' }))).toMatchObject({
      owed: '0.00',
      refundable,
    });
    expect([await order.debts(), await order.paidBack()]).toEqual([[], []]);
  });

  test('the ledger check reports it if its attention item is gone', async () => {
    const { order, shop } = await split();
    await succeeded(order.edit({ state: 'canceled' }));
    shop.booksBrokenOnPurpose = true;
    await runSql(stack.parts.database, sql`delete from attention where order_id = ${order.id}`);
    expect(await shop.read('/v1/ledger/check')).toMatchObject({
      ok: false,
      problems: [{ code: 'owed_unnoticed', subject: order.id }],
    });
  });
});

describe('an edit leaves a return right', () => {
  test('an open one follows a discount that is given afterwards', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    await order.pay();
    const id = await order.receive({ lamp: 1 });
    await succeeded(order.edit({ discount: '10', refundExcess: true }));
    expect(
      (await (await order.shop.staff('admin')).read(`returnRequests/${id}`)).totalRefundAmount,
    ).toBe(27);
    await succeeded(order.updateReturn(id, { op: 'initiateRefund' }));
    expect(await order.paidBack()).toEqual(['10.00', '27.00']);
  });

  test.for([
    [{ lines: [desk, { ...lamp, tax: '1' }] }, 'lines'],
    [{ lines: [desk] }, 'lines'],
    [{ pricesIncludeTax: true }, 'pricesIncludeTax'],
    [{ shipping: '2' }, 'shipping'],
    [{ tax: '2' }, 'tax'],
    [{ discount: '2' }, 'discount'],
  ])('what a refunded one has used cannot be taken away: %o', async ([changes, field]) => {
    const order = await openOrder(stack, [desk, lamp], {
      shipping: '10',
      tax: '10',
      discount: '10',
    });
    await order.pay();
    await order.takeBack({ lamp: 1 });
    expect(await refusal(order.edit({ ...changes, refundExcess: true }))).toBe(
      `409 line_returned ${field}`,
    );
  });

  test('on an unpaid order it keeps its currency, and follows a new customer', async () => {
    const order = await openOrder(stack, [desk, lamp]);
    const id = await order.receive({ lamp: 1 });
    await succeeded(order.updateReturn(id, { op: 'cancel' }));
    expect(await refusal(order.edit({ currency: 'EUR' }))).toBe('409 order_in_use currency');
    const customerId = await order.shop.customer();
    await succeeded(order.edit({ customerId }));
    expect((await order.readReturn(id)).profileInfo.id).toBe(customerId);
  });
});

test('a refund in money and points shows the tax in each', async () => {
  const order = await openOrder(stack, [line('lamp', '100', { tax: '20' })], {});
  const { shop } = order;
  const points = await shop.account('points', '400', { currency: 'stars' });
  const tenders = [
    { type: 'card', amount: '80' },
    { type: 'points', currency: points.currency, amount: '400' },
  ];
  await succeeded(order.edit({ tenders }));
  const { id } = await order.takeBack({ lamp: 1 });
  expect(await shop.read(`/v1/refunds/${id}`)).toMatchObject({
    amount: '80.00',
    breakdown: { tax: '13.33' },
    alternate: { amount: '400', currency: 'stars', breakdown: { goods: '333', tax: '67' } },
  });
});
