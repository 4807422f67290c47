import { describe, expect, test } from 'vitest';
import { HOUR_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk, states } from '../support/desk.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const imported = (desk, tenders, details) =>
  desk.shop.order('100', { customerId: desk.customerId, tenders, ...details });
const paidInCash = [{ id: 'pg', type: 'cash', amount: '100' }];

describe('the default rules refuse', () => {
  const first = 'appeasementRefunds[0]';
  test.each([
    ['a zero amount', () => [[external(0)]], `400 invalid_amount ${first}.amount`],
    ['a fraction of a cent', () => [[external(0.001)]], `400 invalid_amount ${first}.amount`],
    [
      'another currency',
      () => [[external(1, { currencyCode: 'EUR' })]],
      `400 currency_mismatch ${first}.currencyCode`,
    ],
    ['no refund', () => [[]], '400 invalid_request appeasementRefunds'],
    [
      'an unknown refund type',
      () => [[{ refundType: 'cheque', amount: 1 }]],
      `400 invalid_refund_type ${first}.refundType`,
    ],
    [
      'a type that the tender is not',
      (d) => [[d.toCard(1, { refundType: 'physicalGiftCard' })]],
      `400 invalid_refund_type ${first}.refundType`,
    ],
    [
      'an internal type with no payment group',
      (d) => [[d.toCard(1, { paymentGroupId: null })]],
      `400 payment_group_required ${first}.paymentGroupId`,
    ],
    [
      'an unknown payment group',
      (d) => [[d.toCard(1, { paymentGroupId: 12 })]],
      `404 payment_group_not_found ${first}.paymentGroupId`,
    ],
    [
      'a coupon beside money',
      () => [[external(1), { refundType: 'coupon' }]],
      '400 coupon_mixed_with_money appeasementRefunds',
    ],
    [
      'an unknown customer',
      () => [[external(1)], { profileId: 'nobody' }],
      '404 customer_not_found profileId',
    ],
    [
      'another customer',
      async (d) => [[external(1)], { profileId: await d.shop.customer() }],
      '400 profile_mismatch profileId',
    ],
    ['an unknown reason', () => [[external(1)], { reason: 'whim' }], '400 reason_not_found reason'],
    [
      'an unknown type',
      () => [[external(1)], { type: 'whim' }],
      '400 appeasement_type_not_found type',
    ],
    [
      'no order',
      () => [[external(1, { currencyCode: 'USD' })], { orderId: null }],
      '400 order_required orderId',
    ],
    [
      'an unknown organization',
      () => [[external(1)], { organizationId: 'none' }],
      '404 organization_not_found organizationId',
    ],
    ...['draft', 'closed', 'canceled'].map((state) => [
      `an order that is ${state}`,
      async (d) => [[external(1)], { orderId: await imported(d, paidInCash, { state }) }],
      '400 order_not_appeasable orderId',
    ]),
    [
      'credit for cash',
      async (d) => [
        [{ refundType: 'storeCredit', paymentGroupId: 'pg', amount: 1 }],
        { orderId: await imported(d, paidInCash) },
      ],
      `400 invalid_refund_type ${first}.refundType`,
    ],
    [
      'credit for a guest',
      async (d) => [
        [{ refundType: 'storeCredit', paymentGroupId: 'pg', amount: 1 }],
        { orderId: await imported(d, [{ ...paidInCash[0], type: 'card' }], { customerId: null }) },
      ],
      `400 invalid_refund_type ${first}.refundType`,
    ],
  ])('%s, in a draft as on submission', async (_, requestOf, expected) => {
    const desk = await openDesk(stack);
    const [appeasementRefunds, details] = await requestOf(desk);
    expect(await refusal(desk.submit(appeasementRefunds, details))).toBe(expected);
    expect(
      await refusal(
        desk.agent.post('appeasements', { orderId: desk.orderId, appeasementRefunds, ...details }),
      ),
    ).toBe(expected);
    expect((await desk.agent.read('appeasements')).items).toEqual([]);
  });
});

test('a submitted order can be appeased once its remorse period is over, a fulfilled one at once', async () => {
  const desk = await openDesk(stack);
  await succeeded(desk.admin.put('sites/default', { remorsePeriodSeconds: 3600 }));
  expect(await refusal(desk.agent.post('appeasements/initiate', { orderId: desk.orderId }))).toBe(
    '400 order_in_remorse_period orderId',
  );
  expect(await refusal(desk.submit([external(1)]))).toBe('400 order_in_remorse_period orderId');
  await succeeded(
    desk.submit([external(1)], {
      orderId: await imported(desk, paidInCash, { state: 'fulfilled' }),
    }),
  );
  await stack.skip(HOUR_MS);
  await succeeded(desk.submit([external(1)]));
});

test('an agent needs a valid site, but not an active organization; an admin needs neither', async () => {
  const desk = await openDesk(stack);
  await succeeded(desk.admin.post('organizations', { id: 'guild', name: 'Guild', active: false }));
  const submit = (headers) =>
    desk.supervisor.post(
      'appeasements/submit',
      { orderId: desk.orderId, appeasementRefunds: [external(1)] },
      headers,
    );
  expect((await succeeded(submit({ 'x-ccorganization': 'guild' }))).organizationId).toBe('guild');
  expect(await refusal(submit({ 'x-ccsite': 'nowhere' }))).toBe('404 site_not_found X-CCSite');
  await desk.admin.delete('sites/default');
  expect(await refusal(submit())).toBe('400 site_inactive siteId');
  await succeeded(desk.import('COMPLETE', [external(1)]));
});

test('a coupon moves no money and uses no limit', async () => {
  const desk = await openDesk(stack);
  const { id, state } = await succeeded(desk.submit([{ refundType: 'coupon', amount: 500 }]));
  expect([
    state,
    states(await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }))),
    await desk.left(),
  ]).toEqual(['SUBMITTED', 'COMPLETE COMPLETE', '100.00']);
});

test('a type that needs no order is external or a coupon, and with an order is under its limit', async () => {
  const desk = await openDesk(stack);
  await succeeded(
    desk.admin.post('appeasementTypes', {
      id: 'profile',
      displayName: 'Profile',
      isOrderRequired: false,
    }),
  );
  const submit = (line, details) =>
    desk.submit([{ currencyCode: 'USD', amount: 500, ...line }], {
      type: 'profile',
      orderId: null,
      profileId: desk.customerId,
      ...details,
    });
  expect(
    (await succeeded(desk.agent.post('appeasements/initiate', {}))).appeasementRefunds,
  ).toMatchObject([{ refundType: 'externalRefund' }]);
  const { id } = await succeeded(submit(external(500)));
  expect(states(await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' })))).toBe(
    'COMPLETE COMPLETE',
  );
  expect(await refusal(submit({ refundType: 'storeCredit' }))).toBe(
    '400 order_required appeasementRefunds[0].refundType',
  );
  expect(await refusal(submit(external(500), { orderId: desk.orderId }))).toMatch(
    '409 refund_limit_exceeded',
  );
});

describe('settlement', () => {
  test('really pays a gift card, store credit and a card', async () => {
    let accounts = [];
    const desk = await openDesk(stack, {
      async tenders(shop, customerId) {
        accounts = [
          await shop.account('giftCard', '20'),
          await shop.account('storeCredit', '30', { customerId }),
        ];
        return [...accounts.map((account) => from(account)), card()];
      },
    });
    const { appeasementRefunds } = await succeeded(
      desk.agent.post('appeasements/initiate', { orderId: desk.orderId }),
    );
    const paid = await succeeded(
      desk.submit(appeasementRefunds.map((option, index) => ({ ...option, amount: index + 1 }))),
    );
    expect(states(paid)).toBe('COMPLETE COMPLETE COMPLETE COMPLETE');
    expect(
      await Promise.all(accounts.map(async (account) => (await desk.shop.funds(account)).balance)),
    ).toEqual(['1.00', '2.00']);
    expect((await desk.shop.processorBooks(desk.orderId)).at(-1)).toBe('return 3.00');
  });

  test('really pays points, and an online payment', async () => {
    const desk = await openDesk(stack);
    const points = await desk.shop.account('points', '900', { currency: 'stars' });
    const inPoints = await desk.shop.paidOrder('500', [from(points)], { currency: 'stars' });
    await succeeded(
      desk.submit(
        [
          {
            refundType: 'customCurrencyPaymentGroup',
            paymentGroupId: inPoints.tenderIds[0],
            amount: 50,
          },
        ],
        { orderId: inPoints.orderId },
      ),
    );
    expect((await desk.shop.funds(points)).balance).toBe('450');
    const { reference } = (await desk.shop.read(`/v1/orders/${desk.orderId}`)).tenders[0];
    const orderId = await imported(desk, [
      { id: 'pg', type: 'onlinePayment', amount: '100', processor: 'sandbox', reference },
    ]);
    await succeeded(
      desk.submit([{ refundType: 'onlinePaymentGroup', paymentGroupId: 'pg', amount: 7 }], {
        orderId,
      }),
    );
    expect(await desk.shop.processorBooks(orderId)).toEqual(['return 7.00']);
  });

  test('takes money and points in one appeasement, each under its own limit', async () => {
    const desk = await openDesk(stack);
    await desk.shop.put('/v1/currencies/stars', {});
    const orderId = await imported(desk, [
      { type: 'card', amount: '60' },
      { type: 'points', currency: 'stars', amount: '400' },
    ]);
    const both = (stars) =>
      desk.submit([external(60), external(stars, { currencyCode: 'stars' })], { orderId });
    expect(await refusal(both(401))).toBe('409 refund_limit_exceeded appeasementRefunds[1].amount');
    expect(
      (await succeeded(both(400))).appeasementRefunds.map(({ currencyCode }) => currencyCode),
    ).toEqual(['USD', 'stars']);
  });

  test('leaves everything to the outside if the merchant says so', async () => {
    const desk = await openDesk(stack);
    await succeeded(desk.shop.put('/v1/settings', { settleAppeasementsOutside: true }));
    expect(await succeeded(desk.submit([desk.toCard(10)]))).toMatchObject({
      state: 'SUBMITTED',
      appeasementRefunds: [{ paidBy: 'external' }],
    });
  });

  test.each([
    ['retry', 'COMPLETE COMPLETE COMPLETE', '60.00'],
    ['cancel', 'COMPLETE COMPLETE CANCELED', '90.00'],
  ])(
    'keeps the paid part when another fails, which a supervisor can %s',
    async (action, expected, left) => {
      const desk = await openDesk(stack, { tenders: () => [card('tok_first_refund_fails')] });
      const failed = await succeeded(
        desk.submit([desk.toCard(10, { refundType: 'storeCredit' }), desk.toCard(30)]),
      );
      expect([states(failed), failed.appeasementRefunds[1].failureCode, await desk.left()]).toEqual(
        ['PENDING_REFUND COMPLETE FAILED', 'DECLINED', '90.00'],
      );
      const mended = await succeeded(
        desk.supervisor.post(
          `appeasements/${failed.id}/appeasementRefunds/${failed.appeasementRefunds[1].id}/${action}`,
        ),
      );
      expect([states(mended), await desk.left(), await desk.shop.attention()]).toEqual([
        expected,
        left,
        [],
      ]);
    },
  );

  test('refuses a retry whose money has meanwhile gone back another way', async () => {
    const desk = await openDesk(stack, { tenders: () => [card('tok_first_refund_fails')] });
    const {
      id,
      appeasementRefunds: [line],
    } = await succeeded(desk.submit([desk.toCard(30)]));
    await succeeded(desk.shop.refund(desk.orderId, '80'));
    expect(
      await refusal(desk.supervisor.post(`appeasements/${id}/appeasementRefunds/${line.id}/retry`)),
    ).toMatch('409 refund_limit_exceeded');
  });
});

describe('on money that is only authorized', () => {
  async function authorized() {
    const desk = await openDesk(stack);
    const { requests } = await desk.shop.endpoint('appeasementSubmit');
    const orderId = await desk.shop.order('100');
    const payment = await desk.shop.pay(orderId, [card()], { capture: 'manual' });
    const submit = (line) =>
      desk.submit([{ paymentGroupId: payment.tenders[0].id, ...line }], { orderId });
    expect(
      await refusal(submit(desk.toCard(5, { paymentGroupId: payment.tenders[0].id }))),
    ).toMatch('400 invalid_refund_type');
    const { id, appeasementRefunds } = await succeeded(submit(external(70)));
    expect(appeasementRefunds[0].awaitingCapture).toBe(true);
    expect(await refusal(submit(external(31)))).toMatch('409 refund_limit_exceeded');
    expect(await refusal(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }))).toBe(
      '409 refund_part_locked state',
    );
    expect((await desk.shop.read('/v1/events')).data).toEqual([]);
    return {
      desk,
      id,
      requests,
      act: (action) => succeeded(desk.shop.post(`/v1/payments/${payment.id}/${action}`)),
    };
  }

  test('an external refund is handed over after the capture', async () => {
    const { desk, id, requests, act } = await authorized();
    await act('captures');
    await expect.poll(() => requests.map(({ body }) => body.appeasement.id)).toEqual([id]);
    expect(
      states(await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'COMPLETE' }))),
    ).toBe('COMPLETE COMPLETE');
  });

  test('and is canceled if there is none', async () => {
    const { desk, id, act } = await authorized();
    await act('cancel');
    expect([
      states(await desk.agent.read(`appeasements/${id}`)),
      (await desk.shop.read('/v1/events')).data,
    ]).toEqual(['CANCELED CANCELED', []]);
  });
});
