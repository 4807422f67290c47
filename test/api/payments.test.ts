import { describe, expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { gate, never } from '../support/server.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const amounts = ({ tenders }) => tenders.map(({ amount, state }) => `${amount} ${state}`);
const untouched = (amount) => ({ balance: amount, held: '0.00', available: amount });

describe('paying', () => {
  test('takes a gift card, store credit and a card, in the order given', async () => {
    const shop = await stack.shop();
    const [gift, credit] = [
      await shop.account('giftCard', '30'),
      await shop.account('storeCredit', '50'),
    ];
    const { orderId, payment } = await shop.paidOrder('100', [
      from(gift),
      from(credit, '20'),
      card(),
    ]);
    expect(amounts(payment)).toEqual(['30.00 captured', '20.00 captured', '50.00 captured']);
    expect([await shop.funds(gift), await shop.funds(credit)]).toEqual([
      untouched('0.00'),
      untouched('30.00'),
    ]);
    expect(await shop.processorBooks(orderId)).toEqual(['authorization 50.00', 'deposit 50.00']);
    expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
      paid: '100.00',
      due: '0.00',
      refundable: '100.00',
    });
  });

  test('leaves a card alone that is not needed', async () => {
    const shop = await stack.shop();
    const { orderId, payment } = await shop.paidOrder('20', [
      from(await shop.account('giftCard', '30')),
      card('tok_declined'),
    ]);
    expect(amounts(payment)).toEqual(['20.00 captured', '0.00 unused']);
    expect(await shop.processorBooks(orderId)).toEqual([]);
  });

  test('fails when the tenders fall short, unless it is partial', async () => {
    const shop = await stack.shop();
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '30')];
    expect(await shop.paymentState(await shop.pay(orderId, [from(gift)]))).toBe(
      'failed insufficient_funds',
    );
    expect(await shop.pay(orderId, [from(gift)], { partial: true })).toMatchObject({
      state: 'captured',
      amount: '30.00',
    });
    expect(
      await refusal(shop.post('/v1/payments', { orderId, tenders: [card('tok_ok', '70.01')] })),
    ).toBe('409 amount_exceeds_due tenders');
    expect((await shop.pay(orderId)).amount).toBe('70.00');
  });

  test('counts payments in flight, so parallel ones cannot overpay', async () => {
    const shop = await stack.shop();
    const orderId = await shop.order('100');
    const request = { orderId, partial: true, tenders: [card('tok_ok', '30')] };
    const answers = await Promise.all(
      Array.from({ length: 8 }, () => shop.post('/v1/payments', request)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([
      201, 201, 201, 409, 409, 409, 409, 409,
    ]);
    expect((await shop.read(`/v1/orders/${orderId}`)).paid).toBe('90.00');
  });

  test('gives back the gift card and the first card when the second is declined', async () => {
    const shop = await stack.shop();
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '30')];
    const payment = await shop.pay(orderId, [
      from(gift),
      card('tok_ok', '20'),
      card('tok_declined'),
    ]);
    expect(payment.failure.code).toBe('card_declined');
    expect(amounts(payment)).toEqual(['30.00 released', '20.00 released', '50.00 declined']);
    expect(await shop.funds(gift)).toEqual(untouched('30.00'));
    await expect
      .poll(() => shop.processorBooks(orderId))
      .toEqual(['authorization 20.00', 'reversal 20.00']);
    expect((await shop.pay(orderId)).state).toBe('captured');
  });

  test('undoes a capture whole, through the refund path, when a later card refuses it', async () => {
    const shop = await stack.shop();
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '30')];
    const payment = await shop.pay(orderId, [
      from(gift),
      card('tok_ok', '20'),
      card('tok_capture_fails'),
    ]);
    expect(payment).toMatchObject({
      state: 'failed',
      failure: { code: 'capture_failed' },
      captured: '0.00',
    });
    expect(await shop.funds(gift)).toEqual(untouched('30.00'));
    await expect
      .poll(() => shop.read(`/v1/orders/${orderId}`))
      .toMatchObject({ paid: '20.00', refunded: '20.00', due: '100.00' });
    expect((await shop.read(`/v1/refunds?orderId=${orderId}`)).data).toMatchObject([
      { kind: 'undo', amount: '20.00', reason: `${payment.id}: capture_failed` },
    ]);
    await expect
      .poll(async () => (await shop.processorBooks(orderId)).sort())
      .toEqual([
        'authorization 20.00',
        'authorization 50.00',
        'deposit 20.00',
        'return 20.00',
        'reversal 50.00',
      ]);
  });

  test('moves money once when every first reply is lost', async () => {
    const shop = await stack.shop();
    const orderId = await shop.order('100');
    const { id } = await shop.pay(orderId, [card('tok_lost_reply')], { capture: 'manual' });
    await succeeded(shop.post(`/v1/payments/${id}/captures`, { amount: '60', final: true }));
    await expect
      .poll(() => shop.processorBooks(orderId))
      .toEqual(['authorization 100.00', 'deposit 60.00', 'reversal 40.00']);
  });

  test.each([
    ['approve', 'captured', ['authorization 70.00', 'deposit 70.00'], '0.00'],
    ['decline', 'failed card_declined', [], '30.00'],
  ])('waits for the customer to %s at their bank', async (answer, state, books, left) => {
    const shop = await stack.shop();
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '30')];
    const { status, body: payment } = await shop.post('/v1/payments', {
      orderId,
      tenders: [from(gift), card('tok_redirect')],
    });
    expect([status, payment.state]).toEqual([202, 'requiresAction']);
    await client(payment.actionUrl).post('', new URLSearchParams({ answer }));
    await expect.poll(() => shop.paymentState(payment)).toBe(state);
    expect([await shop.processorBooks(orderId), await shop.funds(gift)]).toEqual([
      books,
      untouched(left),
    ]);
  });

  test.each([
    [
      'an order that is canceled',
      { state: 'canceled' },
      () => card(),
      '409 order_not_payable orderId',
    ],
    [
      'an unknown gift card',
      {},
      () => ({ type: 'giftCard', code: 'NOPE' }),
      '404 gift_card_not_found tenders[0].code',
    ],
    [
      'a card number',
      {},
      () => card('4111 1111 1111 1111'),
      '400 invalid_request tenders[0].token',
    ],
    [
      'another currency',
      { currency: 'EUR' },
      ({ credit }) => from(credit),
      '400 currency_mismatch tenders[0].accountId',
    ],
    [
      'another type',
      {},
      ({ credit }) => from({ ...credit, type: 'points' }),
      '400 account_type_mismatch tenders[0].accountId',
    ],
    [
      "another customer's credit",
      {},
      ({ credit }) => from(credit),
      '400 account_of_another_customer tenders[0].accountId',
    ],
  ])('refuses %s', async (_, details, tenderOf, expected) => {
    const shop = await stack.shop();
    const owner = await shop.customer();
    const credit = await shop.account('storeCredit', '100', { customerId: owner });
    const customerId = details.currency ? owner : await shop.customer();
    const orderId = await shop.order('100', { customerId, ...details });
    expect(
      await refusal(shop.post('/v1/payments', { orderId, tenders: [tenderOf({ credit })] })),
    ).toBe(expected);
    expect((await shop.read('/v1/payments')).data).toEqual([]);
  });
});

describe('capturing on request', () => {
  async function authorized(token = 'tok_ok') {
    const shop = await stack.shop();
    const [orderId, gift] = [await shop.order('100'), await shop.account('giftCard', '30')];
    const payment = await shop.pay(orderId, [from(gift), card(token)], { capture: 'manual' });
    const act = (action, body) => shop.post(`/v1/payments/${payment.id}/${action}`, body);
    return { shop, orderId, gift, payment, act };
  }

  test('takes tenders in order, and a final capture releases the rest', async () => {
    const { shop, orderId, gift, act } = await authorized();
    expect(await succeeded(act('captures', { amount: '10' }))).toMatchObject({
      state: 'authorized',
      capturable: '90.00',
    });
    expect(await shop.funds(gift)).toEqual({ balance: '20.00', held: '20.00', available: '0.00' });
    expect(await succeeded(act('captures', { amount: '45', final: true }))).toMatchObject({
      state: 'captured',
      captured: '55.00',
    });
    await expect
      .poll(() => shop.processorBooks(orderId))
      .toEqual(['authorization 70.00', 'deposit 25.00', 'reversal 45.00']);
    expect(await refusal(act('captures', {}))).toBe('409 payment_not_capturable');
    expect(await refusal(act('cancel'))).toBe('409 payment_not_cancelable');
  });

  test('cancelling keeps what was captured', async () => {
    const { shop, orderId, gift, act } = await authorized();
    await act('captures', { amount: '10' });
    for (const _ of [1, 2]) {
      expect(await succeeded(act('cancel'))).toMatchObject({
        state: 'captured',
        captured: '10.00',
      });
    }
    expect(await shop.funds(gift)).toEqual(untouched('20.00'));
    expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
      paid: '10.00',
      due: '90.00',
      authorized: '0.00',
    });
  });

  test.each([0, null, '-1', '0.001'])(
    'an amount of %s is refused, and never means everything',
    async (amount) => {
      const { act } = await authorized();
      expect(await refusal(act('captures', { amount }))).toMatch(/^400 \w+ amount$/);
    },
  );

  test('a cancellation from Temporal gives everything back', async () => {
    const { shop, orderId, gift, payment } = await authorized();
    await stack.workflow(`payment:${payment.id}`).cancel();
    await stack.workflow(`payment:${payment.id}`).result();
    expect([await shop.paymentState(payment), await shop.funds(gift)]).toEqual([
      'canceled',
      untouched('30.00'),
    ]);
    expect(await shop.processorBooks(orderId)).toEqual(['authorization 70.00', 'reversal 70.00']);
  });
});

describe('cancelling while the processor is being asked', () => {
  test.each(['API', 'Temporal'])(
    'from the %s reverses the authorization once it is known',
    async (source) => {
      const shop = await (await stack.shop()).impatient();
      const reply = gate();
      const processor = await shop.meddleWithProcessor((_, forward) => reply.opened.then(forward));
      const orderId = await shop.order('100');
      const payment = await shop.pay(orderId);
      await expect.poll(() => processor.requests.length).toBe(1);
      if (source === 'API') await shop.post(`/v1/payments/${payment.id}/cancel`);
      else await stack.workflow(`payment:${payment.id}`).cancel();
      await expect
        .poll(async () =>
          JSON.stringify(await stack.workflow(`payment:${payment.id}`).fetchHistory()),
        )
        .toMatch(/SIGNALED/);
      reply.open();
      await expect.poll(() => shop.paymentState(payment)).toBe('canceled');
      await expect
        .poll(() => shop.processorBooks(orderId))
        .toEqual(['authorization 100.00', 'reversal 100.00']);
    },
  );
});

describe('workflow history', () => {
  async function historyOf({ id }) {
    await stack.workflow(`payment:${id}`).result();
    return (await stack.workflow(`payment:${id}`).fetchHistory()).events;
  }

  test('has at most 10 events for a card and 15 for a gift card', async () => {
    const shop = await stack.shop();
    const byCard = await shop.paidOrder('10');
    const byGift = await shop.paidOrder('10', [from(await shop.account('giftCard', '10'))]);
    expect((await historyOf(byCard.payment)).length).toBeLessThanOrEqual(10);
    expect((await historyOf(byGift.payment)).length).toBeLessThanOrEqual(15);
  });

  test('shows a slow call as an activity, and the processor is still asked only once', async () => {
    const shop = await stack.shop();
    const { open, opened } = gate();
    const processor = await shop.meddleWithProcessor((_, forward) => opened.then(forward));
    const payment = await (await shop.impatient()).pay(await shop.order());
    const pending = async () =>
      (await stack.workflow(`payment:${payment.id}`).describe()).raw.pendingActivities;
    await expect
      .poll(pending)
      .toMatchObject([
        { activityType: { name: 'takeTenders' }, lastStartedTime: expect.anything() },
      ]);
    open();
    await historyOf(payment);
    expect([await shop.paymentState(payment), processor.keysOf('authorization').length]).toEqual([
      'captured',
      1,
    ]);
  });

  test("carries no code, token, secret or customer's detail", async () => {
    const shop = await stack.shop();
    const reason = 'Flagged by the risk team';
    const { secret } = await shop.endpoint(
      'validation',
      () => ({ body: { approved: false, reason } }),
      { afterAuthorization: true },
    );
    const gift = await shop.account('giftCard', '10');
    const orderId = await shop.order('100', { customerId: await shop.customer() });
    const payment = await shop.pay(orderId, [from(gift), card()], {
      metadata: { note: 'private note' },
    });
    const decoded = JSON.stringify(await historyOf(payment), (key, value) =>
      key === 'data' && typeof value === 'string' ? Buffer.from(value, 'base64').toString() : value,
    );
    expect(decoded).toContain(payment.tenders[1].id);
    for (const text of [
      gift.code,
      'tok_ok',
      secret,
      shop.apiKey,
      'example.com',
      reason,
      'private note',
    ]) {
      expect(decoded).not.toContain(text);
    }
  });
});

test("a merchant that hangs does not delay the payment's answer", async () => {
  const shop = await stack.shop();
  const { requests } = await shop.endpoint('result', never, { timeoutSeconds: 60 });
  await shop.paidOrder();
  await expect.poll(() => requests.length).toBe(1);
  expect((await shop.read('/v1/events')).data).toMatchObject([{ state: 'pending', attempts: [] }]);
});

test.for([
  ['tok_ok', 'captured'],
  ['tok_declined', 'failed'],
])('the workflow of a payment with %s ends with its state, %s', async ([token, state]) => {
  const shop = await stack.shop();
  const { id } = await shop.pay(await shop.order(), [card(token)]);
  expect(await stack.workflow(`payment:${id}`).result()).toEqual({ state });
});
