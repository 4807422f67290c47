import { expect, test } from 'vitest';
import { DAY_MS, HOUR_MS, MINUTE_MS } from '../../core/time.ts';
import { client, refusal, succeeded } from '../support/client.ts';
import { card } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

async function scene(meddle = (_, forward) => forward()) {
  const stack = await stackForTest({ timeSkipping: true });
  const shop = await stack.shop();
  const { requests } = await shop.meddleWithProcessor(meddle);
  await shop.tuneProcessor({ notifyOfInstallments: ['card'] });
  const authorizations = () =>
    requests.filter(({ path }) => path.endsWith('authorization')).map(({ body }) => body);
  /** Each authorization's amount and mark, and whether it refers to the customer's own first one. */
  const marks = () =>
    authorizations().map(
      (
        { amount, subsequentAuthReason, subsequentAuthTransactionID, subsequentAuthOriginalAmount },
        _,
        [first],
      ) => {
        const refers =
          subsequentAuthTransactionID === `sbx_${first.requestId}` &&
          subsequentAuthOriginalAmount === first.amount;
        return subsequentAuthReason ? `${amount} ${subsequentAuthReason} ${refers}` : amount;
      },
    );
  async function subscribe(terms) {
    const { customerId, sourceId } = await shop.savedCard();
    const { id, orderId } = await succeeded(
      shop.post('/v1/plans', {
        orderId: await shop.order('100', { customerId }),
        sourceId,
        interval: 'week',
        ...terms,
      }),
    );
    return { id, orderId, read: () => shop.read(`/v1/plans/${id}`) };
  }
  return { stack, shop, marks, subscribe };
}

test('an authorization that has expired at the processor is made anew for its capture', async () => {
  const { stack, shop, marks } = await scene();
  await succeeded(shop.put('/v1/settings', { authorizationLifetimeSeconds: 30 * 86_400 }));
  const { id } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
  const capture = (amount) => succeeded(shop.post(`/v1/payments/${id}/captures`, { amount }));
  await stack.skip(6 * DAY_MS);
  await capture('10');
  await stack.skip(2 * DAY_MS);
  expect([(await capture('90')).state, marks()]).toEqual([
    'captured',
    ['10000', '9000 REAUTH true'],
  ]);
});

test('a deferred payment is captured on its day', async () => {
  const { stack, shop, marks } = await scene();
  const payment = await shop.pay(await shop.order(), [card()], {
    captureAt: new Date(Date.now() + 30 * DAY_MS).toISOString(),
  });
  await stack.skip(30 * DAY_MS - MINUTE_MS);
  expect(await shop.paymentState(payment)).toBe('authorized');
  await stack.skip(2 * MINUTE_MS);
  await expect.poll(() => shop.paymentState(payment)).toBe('captured');
  expect(marks()).toEqual(['10000', '10000 INSTALLMENT true']);
});

test('instalments are charged on their days, and add up', async () => {
  const { stack, shop, marks, subscribe } = await scene();
  const plan = await subscribe({ kind: 'instalments', count: 3 });
  await stack.skip(7 * DAY_MS - MINUTE_MS);
  expect(marks()).toEqual(['3334']);
  await stack.skip(2 * MINUTE_MS);
  await expect.poll(plan.read).toMatchObject({ paid: 2 });
  await stack.skip(7 * DAY_MS);
  await expect.poll(plan.read).toMatchObject({ state: 'completed' });
  expect([marks(), (await shop.read(`/v1/orders/${plan.orderId}`)).paid]).toEqual([
    ['3334', '3333 INSTALLMENT true', '3333 INSTALLMENT true'],
    '100.00',
  ]);
});

test('an instalment that is declined is tried on three days, and then gets an attention item', async () => {
  const { stack, shop, marks, subscribe } = await scene(({ subsequentAuth, requestId }, forward) =>
    subsequentAuth === 'Y'
      ? { body: { requestId, status: 'REJECT', reasonCode: 'DECLINED' } }
      : forward(),
  );
  const plan = await subscribe({ kind: 'instalments', count: 2 });
  for (const [index, days] of [7, 1, 1].entries()) {
    await stack.skip(days * DAY_MS + MINUTE_MS);
    await expect.poll(plan.read).toMatchObject({
      paymentIds: { length: index + 2 },
      ...(index < 2 ? { nextAt: expect.any(String) } : { state: 'failed' }),
    });
  }
  expect([marks().length, await shop.attention()]).toEqual([4, ['billingFailed']]);
});

test('a membership makes and charges a new order each time, until it is canceled', async () => {
  const { stack, shop, marks, subscribe } = await scene();
  const plan = await subscribe({ kind: 'membership' });
  await stack.skip(7 * DAY_MS + MINUTE_MS);
  await expect.poll(plan.read).toMatchObject({ paid: 2 });
  expect(await shop.read(`/v1/orders/${plan.id}-2`)).toMatchObject({ paid: '100.00' });
  await succeeded(shop.post(`/v1/plans/${plan.id}/cancel`));
  await stack.workflow(`plan:${plan.id}`).result();
  expect(marks()).toEqual(['10000', '10000 REAUTH true']);
});

test("cancelling a plan's workflow cancels the plan", async () => {
  const stack = await stackForTest();
  const shop = await stack.shop();
  const { customerId, sourceId } = await shop.savedCard();
  const terms = {
    kind: 'membership',
    interval: 'week',
    sourceId,
    orderId: await shop.order('10', { customerId }),
  };
  const { id } = await succeeded(shop.post('/v1/plans', terms));
  await stack.workflow(`plan:${id}`).cancel();
  await stack.workflow(`plan:${id}`).result();
  expect(await shop.read(`/v1/plans/${id}`)).toMatchObject({ state: 'canceled', paid: 1 });
});

test('a transfer may take days, and money that comes after it has expired gets an attention item', async () => {
  const { stack, shop } = await scene();
  const open = () =>
    succeeded(shop.post('/v1/sources', { type: 'wireTransfer', currency: 'USD', amount: '10' }));
  const [timely, late] = [await open(), await open()];
  const arrive = ({ actionUrl }) =>
    client(actionUrl).post('', new URLSearchParams({ answer: 'approve' }));
  const stateOf = async ({ id }) => (await shop.read(`/v1/sources/${id}`)).state;
  await stack.skip(14 * DAY_MS - HOUR_MS);
  await arrive(timely);
  await expect
    .poll(() => Promise.all([timely, late].map(stateOf)))
    .toEqual(['chargeable', 'pending_funds']);
  await stack.skip(2 * HOUR_MS);
  await expect.poll(() => stateOf(late)).toBe('cancelled');
  await arrive(late);
  expect([await stateOf(late), await shop.attention()]).toEqual(['cancelled', ['fundsUnused']]);
});

test.each([
  ['approved', 'succeeded', '60.00'],
  ['declined', 'failed', '100.00'],
])(
  'an operator settles a refund of unknown outcome as %s, with a reason',
  async (outcome, state, refundable) => {
    const { stack, shop } = await scene(({ type }, forward) =>
      type === 'return' ? 'drop' : forward(),
    );
    const { orderId } = await shop.paidOrder();
    const { body: refund } = await (await shop.impatient()).refund(orderId, '40');
    await expect
      .poll(() =>
        stack
          .workflow(`refund:${refund.id}`)
          .describe()
          .then(
            () => true,
            () => false,
          ),
      )
      .toBe(true);
    await stack.skip(17 * HOUR_MS);
    await expect.poll(() => shop.attention()).toEqual(['outcomeUnknown']);
    const [{ id }] = (await shop.read('/v1/attention')).data;
    const settle = (body) => shop.post(`/v1/attention/${id}/settle`, body);
    expect([
      await refusal(settle({ outcome })),
      await refusal(settle({ reason: 'Asked' })),
    ]).toEqual(['400 invalid_request reason', '400 invalid_request outcome']);
    expect(await succeeded(settle({ outcome, reason: 'Asked by phone' }))).toMatchObject({
      reason: 'Asked by phone',
      settledBy: expect.stringMatching(/^key_/),
    });
    await expect.poll(() => shop.read(`/v1/refunds/${refund.id}`)).toMatchObject({ state });
    expect([
      await shop.refundable(orderId),
      await refusal(settle({ outcome, reason: 'Again' })),
    ]).toEqual([refundable, '409 already_settled']);
  },
);

test('an instalment waits for a payment in flight, and is charged on a closed order', async () => {
  const { stack, shop, subscribe } = await scene();
  await succeeded(shop.put('/v1/settings', { authorizationLifetimeSeconds: 30 * 86_400 }));
  const { orderId, read } = await subscribe({ kind: 'instalments', count: 2 });
  const other = await shop.pay(orderId, [card()], { capture: 'manual' });
  const { nextAt } = await read();
  await stack.skip(7 * DAY_MS + MINUTE_MS);
  await expect.poll(async () => (await read()).nextAt).not.toBe(nextAt);
  expect(await read()).toMatchObject({ state: 'active', paid: 1 });
  await succeeded(shop.post(`/v1/payments/${other.id}/cancel`));
  const { currency, lines, customerId } = await shop.read(`/v1/orders/${orderId}`);
  await succeeded(
    shop.put(`/v1/orders/${orderId}`, { currency, lines, customerId, state: 'closed' }),
  );
  await stack.skip(DAY_MS + MINUTE_MS);
  await expect.poll(() => shop.read(`/v1/orders/${orderId}`)).toMatchObject({ paid: '100.00' });
});

test('a deferred capture waits for a hold to be released, and outlasts the closing of its order', async () => {
  const { stack, shop } = await scene();
  const orderId = await shop.order();
  await shop.pay(orderId, [card('tok_fraud')]);
  const payment = await shop.pay(orderId, [card()], {
    captureAt: new Date(Date.now() + DAY_MS).toISOString(),
  });
  const { currency, lines } = await shop.read(`/v1/orders/${orderId}`);
  await succeeded(shop.put(`/v1/orders/${orderId}`, { currency, lines, state: 'closed' }));
  expect((await succeeded(shop.post('/v1/reversals', {}))).paymentIds).toEqual([]);
  await stack.skip(2.5 * DAY_MS);
  expect(await shop.paymentState(payment)).toBe('authorized');
  await succeeded(shop.delete(`/v1/orders/${orderId}/hold`));
  await stack.skip(DAY_MS);
  await expect.poll(() => shop.paymentState(payment)).toBe('captured');
});
