import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk } from '../support/desk.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

const TWO_LINES = [
  { id: 'cup', name: 'Cup', quantity: 3, unitPrice: '10' },
  { id: 'pot', name: 'Pot', quantity: 1, unitPrice: '70' },
];

async function scene({
  lines = TWO_LINES,
  token = 'tok_ok',
  tenders = () => [card(token)],
  ...order
} = {}) {
  const desk = await openDesk(stack, {
    tenders,
    order: { state: 'fulfilled', lines, ...order },
  });
  const asking = (quantities) => ({
    orderId: desk.orderId,
    returnItems: Object.entries(quantities).map(([commerceItemId, quantityToReturn]) => ({
      commerceItemId,
      quantityToReturn,
    })),
  });
  const create = (quantities) =>
    desk.agent.post('returnRequests', { op: 'createReturnRequest', ...asking(quantities) });
  const update = (id, body, staff = desk.agent) => staff.put(`returnRequests/${id}`, body);
  async function complete(quantities) {
    const { id } = await succeeded(create(quantities));
    await succeeded(update(id, { op: 'receiveReturns' }));
    return succeeded(update(id, { op: 'initiateRefund' }));
  }
  const paidBack = async () =>
    (await desk.shop.processorBooks(desk.orderId)).slice(2).map((line) => line.split(' ')[1]);
  return { ...desk, asking, create, update, complete, paidBack };
}

describe('what a return pays back', () => {
  test('goods of 100 with a discount of 10, all returned: 90', async () => {
    const desk = await scene({ discount: '10' });
    expect(await desk.complete({ cup: 3, pot: 1 })).toMatchObject({
      state: { displayKey: 'COMPLETE' },
      refundInfo: { totalRefundAmount: 90 },
      refundMethodList: [{ refundType: 'tokenizedCreditCard', amount: 90, state: 'COMPLETE' }],
    });
    expect(await desk.paidBack()).toEqual(['90.00']);
  });

  test('an order of 10 with an appeasement of 2: 8', async () => {
    const desk = await scene({ lines: [{ ...TWO_LINES[0], quantity: 1 }] });
    await succeeded(desk.submit([desk.toCard(2)]));
    expect((await desk.complete({ cup: 1 })).refundInfo).toMatchObject({
      appeasementRefundAdjustment: 2,
      totalRefundAmount: 8,
    });
    expect(await desk.paidBack()).toEqual(['2.00', '8.00']);
  });

  test('100 paid and a plain refund of 30, all returned: 70', async () => {
    const desk = await scene();
    await desk.shop.refund(desk.orderId, '30');
    await desk.complete({ cup: 3, pot: 1 });
    expect(await desk.paidBack()).toEqual(['30.00', '70.00']);
  });

  test('piece by piece: each its share of everything, and the last the remainder', async () => {
    const desk = await scene({ discount: '1', shipping: '5', tax: '0.07' });
    await succeeded(desk.submit([external(10)]));
    const pieces = [];
    for (const quantities of [{ cup: 1 }, { pot: 1 }, { cup: 2 }])
      pieces.push((await desk.complete(quantities)).refundInfo);
    expect(pieces).toMatchObject([
      {
        itemRefund: 9.9,
        actualShippingRefund: 0.5,
        actualTaxRefund: 0.01,
        appeasementRefundAdjustment: 1,
        totalRefundAmount: 9.41,
      },
      {
        itemRefund: 69.3,
        actualShippingRefund: 3.5,
        actualTaxRefund: 0.05,
        appeasementRefundAdjustment: 7,
        totalRefundAmount: 65.85,
      },
      {
        itemRefund: 19.8,
        actualShippingRefund: 1,
        actualTaxRefund: 0.01,
        appeasementRefundAdjustment: 2,
        totalRefundAmount: 18.81,
      },
    ]);
    expect(await desk.left()).toBe('0.00');
  });

  test('nothing, if all has gone back already', async () => {
    const desk = await scene();
    await desk.shop.refund(desk.orderId, '100');
    expect(await desk.complete({ pot: 1 })).toMatchObject({
      returnRequestStatus: 'COMPLETE',
      refundInfo: { totalRefundAmount: 0 },
      refundMethodList: [],
    });
  });

  test('only what has arrived, which frees the rest', async () => {
    const desk = await scene();
    const { id } = await succeeded(desk.create({ cup: 3 }));
    const received = await succeeded(
      desk.agent.put(`returnRequests/${id}/receive`, {
        returnItems: [{ commerceItemId: 'cup', quantityReceived: 2 }],
      }),
    );
    expect(received.returnRequestStatus).toBe('PARTIAL_RETURN');
    await Promise.all([1, 2, 3].map(() => succeeded(desk.update(id, { op: 'initiateRefund' }))));
    expect([await desk.paidBack(), (await desk.create({ cup: 1 })).status]).toEqual([
      ['20.00'],
      200,
    ]);
  });
});

test('a quantity cannot be returned twice, even at once, until its return is canceled', async () => {
  const desk = await scene();
  const answers = await Promise.all([1, 2, 3, 4].map(() => desk.create({ cup: 2 })));
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 409, 409, 409]);
  const lines = [{ ...TWO_LINES[0], unitPrice: '20' }, TWO_LINES[1]];
  expect(
    await refusal(
      desk.shop.put(`/v1/orders/${desk.orderId}`, {
        currency: 'USD',
        customerId: desk.customerId,
        lines,
      }),
    ),
  ).toBe('409 line_returned lines');
  await succeeded(
    desk.update(answers.find(({ status }) => status === 200).body.id, { op: 'cancel' }),
  );
  await succeeded(desk.create({ cup: 3 }));
});

test('the adjustment is recalculated where the vendor does so, and nowhere else', async () => {
  const desk = await scene();
  const shopper = await desk.shop.shopper(desk.customerId);
  const byAgent = await shopper.get(`orders/${desk.orderId}/returnRequests?q=agentId pr`);
  expect(byAgent.status).toBe(400);
  const { id } = await succeeded(desk.create({ pot: 1 }));
  await succeeded(desk.submit([external(10)]));
  const path = `returnRequests/${id}`;
  const calls = {
    'store list': () => shopper.get(`orders/${desk.orderId}/returnRequests`),
    'store get': () => shopper.get(path),
    'store calculate': () =>
      shopper.post('returnRequests/calculateRefund', desk.asking({ cup: 1 })),
    'store initiate': () => shopper.post('returnRequests/initiate', { orderId: desk.orderId }),
    'agent calculate': () =>
      desk.agent.post('returnRequests', {
        op: 'calculateRefundAmounts',
        ...desk.asking({ cup: 2 }),
      }),
    'agent get': () => desk.agent.get(path),
    'agent remaining': () => desk.agent.post(`${path}/calculateRemainingRefund`, {}),
    'agent search': () => desk.agent.get(`returnRequests?q=orderId eq "${desk.orderId}"`),
    'agent receive': () => desk.agent.put(`${path}/receive`, {}),
    'admin get': () => desk.admin.get(path),
    'admin update': () =>
      desk.admin.put(path, { trackingNumber: 'T1', returnFee: 1, appeasementRefundAdjustment: 99 }),
    'agent update': () => desk.agent.put(path, { comments: 'Checked' }),
    'admin get again': () => desk.admin.get(path),
  };
  const seen = {};
  for (const [name, call] of Object.entries(calls)) {
    const answer = await succeeded(call());
    seen[name] = (answer.items?.[0] ?? answer).refundInfo.appeasementRefundAdjustment;
  }
  expect(seen).toEqual({
    'store list': 0,
    'store get': 7,
    'store calculate': 1,
    'store initiate': 3,
    'agent calculate': 2,
    'agent get': 7,
    'agent remaining': 7,
    'agent search': 0,
    'agent receive': 0,
    'admin get': 0,
    'admin update': 0,
    'agent update': 7,
    'admin get again': 7,
  });
  const remaining = await succeeded(
    desk.agent.post(`${path}/calculateRemainingRefund`, { primaryCurrencyRefundAmount: 12 }),
  );
  expect(remaining).toMatchObject({
    totalRefundAmount: 62,
    remainingRefundAmountInPrimaryCurrency: 50,
  });
});

test('once the refund has started the adjustment is fixed, and a shortfall gets an attention item', async () => {
  const desk = await scene();
  const appeasement = await succeeded(desk.submit([external(10)]));
  const { id } = await desk.complete({ pot: 1 });
  await desk.admin.delete(`appeasements/${appeasement.id}`);
  expect(
    (await desk.agent.read(`returnRequests/${id}`)).refundInfo.appeasementRefundAdjustment,
  ).toBe(7);
  expect((await desk.shop.read('/v1/attention')).data).toMatchObject([
    { kind: 'returnShortfall', message: expect.stringContaining('7.00 USD') },
  ]);
});

test('only a supervisor adjusts amounts or refunds in advance, and never past the limit', async () => {
  const desk = await scene({ shipping: '10' });
  const created = await succeeded(desk.create({ pot: 1 }));
  const adjust = {
    op: 'adjustRefundAmounts',
    refundInfo: { actualShippingRefund: 0, returnFee: 2.5 },
  };
  expect([
    await refusal(desk.update(created.id, adjust)),
    await refusal(desk.update(created.id, { op: 'initiateRefund' })),
  ]).toEqual(['403 forbidden', '403 forbidden']);
  await succeeded(desk.update(created.id, created));
  expect(
    (await succeeded(desk.update(created.id, adjust, desk.supervisor))).refundInfo
      .totalRefundAmount,
  ).toBe(67.5);
  const refundWith = (otherRefund) =>
    desk.update(created.id, { op: 'initiateRefund', otherRefund }, desk.supervisor);
  expect(await refusal(refundWith('42.51'))).toBe('409 correction_exceeds_charged otherRefund');
  await succeeded(refundWith('42.50'));
  expect(await desk.paidBack()).toEqual(['110.00']);
  expect(await refusal(desk.update(created.id, { op: 'cancel' }))).toBe('409 return_locked');
});

describe('a refund that is not simply paid', () => {
  test('fails, and is paid when it is initiated again', async () => {
    const desk = await scene({ token: 'tok_first_refund_fails' });
    const { id, returnRequestStatus, refundMethodList } = await desk.complete({ pot: 1 });
    expect([returnRequestStatus, refundMethodList[0].state, await desk.left()]).toEqual([
      'PENDING_REFUND',
      'FAILED',
      '100.00',
    ]);
    expect((await succeeded(desk.update(id, { op: 'initiateRefund' }))).returnRequestStatus).toBe(
      'COMPLETE',
    );
    expect([await desk.paidBack(), await desk.shop.attention()]).toEqual([['70.00'], []]);
  });

  test('fails on one of two tenders, and is announced as paid only once all of it is', async () => {
    const tenders = async (shop) => [
      from(await shop.account('giftCard', '30')),
      card('tok_first_refund_fails'),
    ];
    const desk = await scene({ tenders });
    const { requests } = await desk.shop.endpoint('result');
    const { id } = await desk.complete({ cup: 3, pot: 1 });
    await succeeded(desk.update(id, { op: 'initiateRefund' }));
    await expect
      .poll(() => requests.map(({ body }) => `${body.type} ${body.data.refund.amount}`).sort())
      .toEqual(['refund.failed 100.00', 'refund.succeeded 100.00']);
    expect((await desk.shop.read('/v1/events')).data).toHaveLength(2);
  });

  test('is made by hand, or by the system behind the Admin API, and counts without being paid', async () => {
    const desk = await scene();
    const [first, second] = [
      await succeeded(desk.create({ pot: 1 })),
      await succeeded(desk.create({ cup: 1 })),
    ];
    expect(
      (await succeeded(desk.update(first.id, { op: 'markManualRefund' }, desk.supervisor)))
        .returnRequestStatus,
    ).toBe('PENDING_REFUND');
    expect(
      (await succeeded(desk.update(first.id, { op: 'markAsComplete' }))).returnRequestStatus,
    ).toBe('COMPLETE');
    expect(
      await succeeded(desk.update(second.id, { state: 'COMPLETE' }, desk.admin)),
    ).toMatchObject({ state: 'COMPLETE', totalRefundAmount: 10 });
    expect([await desk.paidBack(), await desk.left()]).toEqual([[], '20.00']);
  });

  test('fails, and then owes less by what has gone back as an appeasement meanwhile', async () => {
    const desk = await scene({ token: 'tok_first_refund_fails' });
    const { id } = await desk.complete({ cup: 3, pot: 1 });
    await succeeded(desk.submit([desk.toCard(5, { refundType: 'storeCredit' })]));
    expect(await succeeded(desk.update(id, { op: 'initiateRefund' }))).toMatchObject({
      returnRequestStatus: 'COMPLETE',
      refundMethodList: [{ amount: 95, state: 'COMPLETE' }],
    });
    expect(await desk.paidBack()).toEqual(['95.00']);
  });

  test('cannot be called paid by an agent alone', async () => {
    const desk = await scene();
    const { id } = await succeeded(desk.create({ pot: 1 }));
    await succeeded(desk.update(id, { op: 'receiveReturns' }));
    expect(await refusal(desk.update(id, { op: 'markAsComplete' }))).toBe('403 forbidden');
  });

  test('is for what the Admin API says has arrived', async () => {
    const desk = await scene({ tax: '10' });
    const { id } = await succeeded(desk.create({ cup: 3 }));
    const copy = await desk.admin.read(`returnRequests/${id}`);
    const returnItemList = [{ ...copy.returnItemList[0], quantityReceived: 1 }];
    const done = await succeeded(
      desk.update(
        id,
        { ...copy, returnItemList, actualTaxRefund: 1.5, state: 'COMPLETE' },
        desk.admin,
      ),
    );
    expect(done).toMatchObject({ actualTaxRefund: 0.5, totalRefundAmount: 10.5 });
  });

  async function refundAll(desk, orderId) {
    const returnItems = [{ commerceItemId: 'l1', quantityToReturn: '1' }];
    const { id } = await succeeded(desk.agent.post('returnRequests', { orderId, returnItems }));
    return desk.update(id, { op: 'initiateRefund' }, desk.supervisor);
  }

  test('lowers what can be captured, if the order is only authorized', async () => {
    const desk = await scene();
    const orderId = await desk.shop.order();
    const { id } = await desk.shop.pay(orderId, [card()], { capture: 'manual' });
    expect((await succeeded(refundAll(desk, orderId))).refundInfo).toMatchObject({
      amountOffDue: 100,
      totalRefundAmount: 0,
    });
    expect(await refusal(desk.shop.post(`/v1/payments/${id}/captures`))).toBe(
      '409 capture_exceeds_authorized amount',
    );
  });

  test('waits for a capture that another system makes', async () => {
    const desk = await scene();
    const orderId = await desk.shop.order('100', {
      tenders: [{ type: 'card', amount: '100', settled: false }],
    });
    expect(await refusal(refundAll(desk, orderId))).toBe('409 order_not_captured');
  });
});

test("a shopper's token reaches that shopper's orders and no others", async () => {
  const desk = await scene();
  const [owner, stranger] = [
    await desk.shop.shopper(desk.customerId),
    await desk.shop.shopper(await desk.shop.customer()),
  ];
  const { id, originOfReturn } = await succeeded(
    owner.post('returnRequests', desk.asking({ cup: 1 })),
  );
  await succeeded(desk.update(id, { comments: 'Looks used' }));
  expect([originOfReturn, (await owner.get('returnRequests')).text]).toEqual([
    'default',
    expect.not.stringContaining('Looks used'),
  ]);
  const answers = await Promise.all([
    ...['', '/initiate', '/calculateRefund'].map((path) =>
      stranger.post(`returnRequests${path}`, desk.asking({ cup: 1 })),
    ),
    stranger.get(`returnRequests/${id}`),
    stranger.get(`orders/${desk.orderId}/returnRequests`),
  ]);
  expect(answers.map(({ status }) => status)).toEqual([404, 404, 404, 404, 404]);
  expect((await stranger.read(`returnRequests?q=id pr or id eq "${id}"`)).items).toEqual([]);
});

test("one shopper's idempotency key does not answer another", async () => {
  const desk = await scene();
  const customerId = await desk.shop.customer();
  const { orderId } = await desk.shop.paidOrder('5', [card()], { customerId });
  const headers = { 'idempotency-key': 'k' };
  await succeeded(
    (await desk.shop.shopper(desk.customerId)).post(
      'returnRequests',
      desk.asking({ cup: 1 }),
      headers,
    ),
  );
  await succeeded(
    (await desk.shop.shopper(customerId)).post(
      'returnRequests',
      { orderId, returnItems: [{ commerceItemId: 'l1', quantityToReturn: 1 }] },
      headers,
    ),
  );
});
