import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card, from, unique } from '../support/shop.ts';
import { firstRow } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const order = (unitPrice, details = {}) => ({
  currency: 'USD',
  lines: [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice }],
  ...details,
});

describe('an order', () => {
  test('adds up its lines, shipping, tax and discount', async () => {
    const shop = await stack.shop();
    const lines = [
      { id: 1, name: 'Bulb', quantity: 3, unitPrice: 0.1 },
      { id: 2, name: 'Gift', quantity: 1, unitPrice: 0 },
    ];
    const answer = await succeeded(
      shop.put('/v1/orders/a%2Fb c', {
        currency: 'usd',
        lines,
        shipping: 5,
        tax: '0.2',
        discount: '1',
      }),
    );
    expect(answer).toMatchObject({
      id: 'a/b c',
      state: 'submitted',
      currency: 'USD',
      total: '4.50',
      paid: '0.00',
      refundable: '0.00',
    });
  });

  test.each([
    [{ discount: '100.01' }, '400 invalid_amount discount'],
    [{ currency: 'XXX' }, '400 unknown_currency currency'],
    [{ customerId: 'nobody' }, '404 customer_not_found customerId'],
    [{ siteId: 'nowhere' }, '404 site_not_found siteId'],
    [{ lines: [...order('1').lines, ...order('2').lines] }, '400 invalid_request lines[1].id'],
    [
      { lines: [{ ...order('9000000000000000').lines[0], quantity: 2 }] },
      '400 invalid_amount total',
    ],
    [{ tenders: [{ type: 'card', amount: '100.01' }] }, '409 amount_exceeds_due tenders'],
    [
      { tenders: [{ type: 'card', amount: '10', alreadyRefunded: '11' }] },
      '400 invalid_amount tenders[0].alreadyRefunded',
    ],
    [
      { tenders: [{ type: 'card', amount: '10', currency: 'EUR' }] },
      '400 currency_mismatch tenders[0].currency',
    ],
    [
      { tenders: [{ type: 'card', amount: '10', processor: 'other', reference: 'r' }] },
      '404 processor_not_found tenders[0].processor',
    ],
  ])('with %j is refused, and not stored', async (details, expected) => {
    const shop = await stack.shop();
    expect(await refusal(shop.put('/v1/orders/o', order('100', details)))).toBe(expected);
    expect((await shop.get('/v1/orders/o')).status).toBe(404);
  });

  test.each([
    ['automatic', 409],
    ['manual', 200],
  ])(
    'with money on it (%s) keeps its currency and its customer, and a lower total gets %i',
    async (capture, status) => {
      const shop = await stack.shop();
      const orderId = await shop.order('100');
      await shop.pay(orderId, [card()], { capture });
      const put = (...args) => shop.put(`/v1/orders/${orderId}`, order(...args));
      expect((await put('99.99')).status).toBe(status);
      expect(await refusal(put('100', { currency: 'EUR' }))).toBe('409 order_has_money currency');
      expect(await refusal(put('100', { customerId: await shop.customer() }))).toBe(
        '409 order_has_money customerId',
      );
      expect(await succeeded(put('120', { state: 'fulfilled' }))).toMatchObject({
        due: '20.00',
        state: 'fulfilled',
      });
    },
  );

  test('that is canceled is charged no more', async () => {
    const shop = await stack.shop();
    const orderId = await shop.order('100');
    const authorized = await shop.pay(orderId, [card('tok_ok', '40')], {
      capture: 'manual',
      partial: true,
    });
    await shop.endpoint('validation', () => 202, { postponed: true });
    const waiting = await shop.pay(orderId);
    await succeeded(shop.put(`/v1/orders/${orderId}`, order('100', { state: 'canceled' })));
    await expect.poll(() => shop.paymentState(waiting)).toBe('canceled');
    expect(await refusal(shop.post(`/v1/payments/${authorized.id}/captures`))).toBe(
      '409 order_not_payable',
    );
  });

  test('whose only payment failed can change freely', async () => {
    const shop = await stack.shop();
    const orderId = await shop.order('100');
    await shop.pay(orderId, [card('tok_declined')]);
    await succeeded(shop.put(`/v1/orders/${orderId}`, order('500', { currency: 'JPY' })));
    await shop.pay(orderId);
    expect((await shop.refund(orderId, '500')).body.state).toBe('succeeded');
  });
});

describe('an order that was paid elsewhere', () => {
  const tenders = [
    { id: 'pg1', type: 'card', amount: '70', alreadyRefunded: '20', reference: 'ch_1' },
    { type: 'invoice', amount: '30', settled: false },
  ];

  test('counts what is settled, less what was refunded', async () => {
    const shop = await stack.shop();
    const imported = await succeeded(shop.put('/v1/orders/o', order('100', { tenders })));
    expect(imported).toMatchObject({
      paid: '70.00',
      authorized: '30.00',
      refunded: '20.00',
      refundable: '50.00',
      due: '0.00',
    });
  });

  test('has its tenders written once, except that one may settle', async () => {
    const shop = await stack.shop();
    const put = (list) => shop.put('/v1/orders/o', order('100', { tenders: list }));
    await Promise.all([tenders, tenders, tenders].map((list) => succeeded(put(list))));
    expect((await succeeded(put(undefined))).paid).toBe('70.00');
    expect(await refusal(put([{ ...tenders[0], alreadyRefunded: '0' }, tenders[1]]))).toBe(
      '409 tenders_written_once tenders',
    );
    expect(await succeeded(put([tenders[0], { ...tenders[1], settled: true }]))).toMatchObject({
      paid: '100.00',
      refundable: '80.00',
    });
    expect(await refusal(put(tenders))).toBe('409 tenders_written_once tenders');
  });

  test('is refunded by the outside system, which reports back', async () => {
    const shop = await stack.shop();
    const { requests } = await shop.endpoint('result');
    const orderId = await shop.order('100', { tenders });
    const { status, body: refund } = await shop.refund(orderId, '50');
    expect([status, refund.state, refund.parts[0].route, await shop.refundable(orderId)]).toEqual([
      202,
      'pending',
      'external',
      '0.00',
    ]);
    const part = `/v1/refunds/${refund.id}/parts/${refund.parts[0].id}`;
    expect(await succeeded(shop.post(`${part}/complete`, { reference: 'r-1' }))).toMatchObject({
      state: 'succeeded',
      parts: [{ reference: 'r-1' }],
    });
    expect(await refusal(shop.post(`${part}/cancel`))).toBe('409 refund_part_locked');
    await expect
      .poll(() => requests.map(({ body }) => body.type).sort())
      .toEqual(['refund.requested', 'refund.succeeded']);
  });

  test('is refunded by the processor that it names', async () => {
    const [earlier, shop] = [await stack.shop(), await stack.shop()];
    const { reference } = (await earlier.paidOrder('100')).payment.tenders[0];
    const orderId = await shop.order('100', {
      tenders: [{ type: 'card', amount: '100', processor: 'sandbox', reference }],
    });
    expect((await shop.refund(orderId, '25')).body.state).toBe('succeeded');
    expect(await shop.processorBooks(orderId)).toEqual(['return 25.00']);
  });
});

test('a refund that the processor refuses frees its reservation, and a retry reserves again', async () => {
  const shop = await stack.shop();
  const { orderId } = await shop.paidOrder('100', [card('tok_first_refund_fails')]);
  const { body: refund } = await shop.refund(orderId, '60');
  expect([refund.state, await shop.refundable(orderId), await shop.attention()]).toEqual([
    'failed',
    '100.00',
    ['refundFailed'],
  ]);
  const retry = () => shop.post(`/v1/refunds/${refund.id}/parts/${refund.parts[0].id}/retry`);
  expect((await succeeded(retry())).state).toBe('succeeded');
  expect([await shop.refundable(orderId), await shop.attention(), await refusal(retry())]).toEqual([
    '40.00',
    [],
    '409 refund_part_locked',
  ]);
});

describe('accounts', () => {
  test("a gift card's code is shown at creation and to a repeat within a day, and stored only sealed", async () => {
    const shop = await stack.shop();
    const headers = { 'idempotency-key': unique('key') };
    const create = () =>
      succeeded(
        shop.post('/v1/accounts', { type: 'giftCard', currency: 'USD', amount: '25' }, headers),
      );
    const gift = await create();
    expect(await create()).toEqual(gift);
    expect((await shop.get(`/v1/accounts/${gift.id}`)).text).not.toContain(gift.code);
    const { dump } = await firstRow(
      stack.parts.database,
      sql`select database_to_xml(true, false, '')::text as dump`,
    );
    expect(
      [gift.id, gift.code, shop.apiKey, shop.users[0].password].map((text) => dump.includes(text)),
    ).toEqual([true, false, false, false]);
    await stack.skip(24 * 3600_000);
    expect(await create()).toEqual({ ...gift, code: undefined });
  });

  test('a code is found however it was typed', async () => {
    const shop = await stack.shop();
    const gift = await shop.account('giftCard', '25');
    await shop.paidOrder('5', [
      from({
        ...gift,
        code: ` ${gift.code.toLowerCase().replaceAll('-', ' ').replaceAll('0', 'o')} `,
      }),
    ]);
    expect((await shop.funds(gift)).balance).toBe('20.00');
  });

  test('points have the digits that their currency was given', async () => {
    const shop = await stack.shop();
    await succeeded(shop.put('/v1/currencies/miles', { digits: 1 }));
    expect(await shop.account('points', '2.5', { currency: 'MILES' })).toMatchObject({
      currency: 'miles',
      balance: '2.5',
    });
    expect(await refusal(shop.put('/v1/currencies/miles', { digits: 2 }))).toBe(
      '409 currency_exists digits',
    );
    expect(
      await refusal(shop.post('/v1/accounts', { type: 'giftCard', currency: 'miles', amount: 1 })),
    ).toBe('400 currency_mismatch currency');
  });

  test('are listed newest first, a page at a time', async () => {
    const shop = await stack.shop();
    const ids = [];
    for (const _ of [1, 2, 3]) ids.unshift((await shop.account('storeCredit', '0')).id);
    const first = await shop.read('/v1/accounts?limit=2');
    const second = await shop.read(`/v1/accounts?limit=2&cursor=${first.nextCursor}`);
    expect([...first.data, ...second.data].map(({ id }) => id)).toEqual(ids);
    expect(second.nextCursor).toBeNull();
  });
});
