import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const IN_MONEY = { payShippingInSecondaryCurrency: true, payTaxInSecondaryCurrency: true };

async function scene(properties = {}) {
  const shop = await stack.shop();
  const customerId = await shop.customer();
  const [admin, agent, supervisor] = await Promise.all(
    ['admin', 'agent', 'supervisor'].map((role) => shop.staff(role)),
  );
  const pointsOf = (currency, amount = '5000') =>
    shop.account('points', amount, { currency, customerId });
  const blue = await pointsOf('bluePoints');
  const setRate = (sourceCurrency, targetCurrency, exchangeRate) =>
    succeeded(admin.post('exchangerates', { sourceCurrency, targetCurrency, exchangeRate }));
  await setRate('bluePoints', 'USD', 17);
  await setRate('USD', 'bluePoints', 5);
  const site = { allowAlternateCurrency: true, secondaryCurrency: 'USD', ...properties };
  await succeeded(admin.put('/ccadminui/v1/sites/default', { properties: site }));
  return {
    ...{ shop, customerId, admin, agent, supervisor, blue, pointsOf, setRate },
    order: (total, details = {}) => shop.order(total, { customerId, ...details }),
    attempt: (orderId, tenders) => refusal(shop.post('/v1/payments', { orderId, tenders })),
  };
}
const shares = ({ tenders }) => tenders.map(({ amount, currency }) => `${amount} ${currency}`);

describe('a points order', () => {
  test('gives the worked case on the Agent and the Store API, and is then paid so', async () => {
    const { shop, agent, customerId, blue, order } = await scene(IN_MONEY);
    const orderId = await order('60', { currency: 'bluePoints', shipping: '425' });
    await shop.pay(orderId, [from(blue, '20')], { partial: true });
    const question = {
      orderId,
      amount: 20,
      alternateCurrencyAmount: 19,
      alternateCurrencyCode: 'USD',
    };
    const ask = (api, changes = {}) =>
      api.post('payment/calculateRemainingBalance', { ...question, ...changes });
    for (const api of [agent, await shop.shopper(customerId)]) {
      expect(await succeeded(ask(api))).toMatchObject({
        state: 'PENDING_PAYMENT',
        amountRemaining: '20.0',
        alternateCurrencyAmountRemaining: '746.0',
        alternateAmountRemaining: '746.0',
        minimumMonetaryCurrencyAmountRemaining: '406.0',
        secondaryCurrencyShippingAmount: 425,
        payments: [{ amount: 20, currencyCode: 'bluePoints', type: 'loyaltyPoints' }],
      });
    }
    expect(await refusal(ask(agent, { alternateCurrencyCode: 'EUR' }))).toBe(
      '400 currency_mismatch alternateCurrencyCode',
    );
    expect(await refusal(ask(agent, { amount: 41 }))).toMatch('409 amount_exceeds_due');
    expect(await refusal(ask(await shop.shopper(await shop.customer())))).toMatch('404');

    const payment = await shop.pay(orderId, [from(blue, '20'), card()]);
    expect(shares(payment)).toEqual(['20 bluePoints', '765.00 USD']);
    expect(payment).toMatchObject({
      state: 'captured',
      captured: '20',
      alternate: { captured: '765.00' },
    });
    expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
      due: '0',
      alternate: { due: '0.00', paid: '765.00' },
    });
    expect((await ask(agent)).body.message).toMatch('The order is SUBMITTED');
  });

  test('keeps the settings and the rate that it was created with', async () => {
    const { shop, admin, order, setRate } = await scene();
    const orderId = await order('10', { currency: 'bluePoints' });
    await setRate('bluePoints', 'USD', 1);
    await succeeded(admin.put('sites/default', { allowAlternateCurrency: false }));
    const lines = [{ id: 'l1', name: 'Lamp', quantity: 2, unitPrice: 10 }];
    await succeeded(shop.put(`/v1/orders/${orderId}`, { currency: 'bluePoints', lines }));
    expect(shares(await shop.pay(orderId))).toEqual(['340.00 USD']);
  });

  test('without the alternate currency takes money for its shipping alone', async () => {
    const { shop, blue, order, attempt } = await scene({
      ...IN_MONEY,
      allowAlternateCurrency: false,
    });
    const orderId = await order('10', { currency: 'bluePoints', shipping: '4.50' });
    expect(await attempt(orderId, [card('tok_ok', '4.51')])).toMatch('409 amount_exceeds_due');
    expect((await shop.pay(orderId, [from(blue)])).failure.code).toBe('insufficient_funds');
    expect(shares(await shop.pay(orderId, [card(), from(blue)]))).toEqual([
      '4.50 USD',
      '10 bluePoints',
    ]);
  });
});

describe('a money order', () => {
  test('takes no points, and a points order no money, unless the site allows it', async () => {
    const { blue, order, attempt } = await scene({ allowAlternateCurrency: false });
    expect(await attempt(await order('10'), [from(blue)])).toBe(
      '400 currency_mismatch tenders[0].accountId',
    );
    expect(await attempt(await order('10', { currency: 'bluePoints' }), [card()])).toMatch(
      '400 currency_mismatch',
    );
  });

  test.each(['draft', 'quoted', 'amending', 'submitted'])(
    'has a remaining balance while %s',
    async (state) => {
      const { agent, order } = await scene(IN_MONEY);
      const orderId = await order('90', { state, shipping: '10' });
      const question = {
        orderId,
        amount: 4,
        alternateCurrencyAmount: 19,
        alternateCurrencyCode: 'bluePoints',
      };
      expect(
        await succeeded(agent.post('payment/calculateRemainingBalance', question)),
      ).toMatchObject({
        state: {
          draft: 'INCOMPLETE',
          quoted: 'QUOTED',
          amending: 'BEING_AMENDED',
          submitted: 'PENDING_PAYMENT',
        }[state],
        amountRemaining: '92.2',
        alternateAmountRemaining: '431.0',
        minimumMonetaryCurrencyAmountRemaining: '6.0',
      });
    },
  );

  test('has one type of points and one rate, until its points payments are voided', async () => {
    const { shop, blue, order, pointsOf, setRate, attempt } = await scene();
    const [orderId, red] = [await order('100'), await pointsOf('redPoints')];
    await setRate('USD', 'redPoints', 2);
    expect(await attempt(orderId, [from(blue, '5'), from(red)])).toBe(
      '400 currency_mismatch tenders[1].accountId',
    );
    const hold = (account, amount) =>
      shop.pay(orderId, [from(account, amount)], { partial: true, capture: 'manual' });
    const payments = [await hold(blue, '50')];
    await setRate('USD', 'bluePoints', 10);
    payments.push(await hold(blue, '50'));
    expect(await shop.read(`/v1/orders/${orderId}`)).toMatchObject({
      due: '80.00',
      alternate: { rate: '5' },
    });
    expect(await attempt(orderId, [from(red)])).toMatch('400 currency_mismatch');
    for (const { id } of payments) await succeeded(shop.post(`/v1/payments/${id}/cancel`));
    expect(shares(await shop.pay(orderId, [from(blue)]))).toEqual(['1000 bluePoints']);
  });

  test('gives its points back when the card is declined or cannot be captured', async () => {
    const { shop, blue, order } = await scene();
    for (const token of ['tok_declined', 'tok_capture_fails'])
      expect((await shop.pay(await order('100'), [from(blue, '100'), card(token)])).state).toBe(
        'failed',
      );
    expect(await shop.funds(blue)).toEqual({ balance: '5000', held: '0', available: '5000' });
  });

  test('is captured in each currency, and cannot be edited below what that covers', async () => {
    const { shop, blue, order, customerId } = await scene();
    const orderId = await order('100');
    const { id } = await shop.pay(orderId, [from(blue, '100'), card()], { capture: 'manual' });
    const capture = (body) => succeeded(shop.post(`/v1/payments/${id}/captures`, body));
    expect(await capture({ amount: 80 })).toMatchObject({
      state: 'authorized',
      alternate: { capturable: '100' },
    });
    const { captures } = await capture({ amount: 40, currency: 'bluePoints' });
    expect(captures[1]).toMatchObject({ amount: '0.00', alternateAmount: '40' });
    expect(await capture({})).toMatchObject({ state: 'captured', alternate: { captured: '100' } });
    const lines = [{ id: 'l1', name: 'Lamp', quantity: 1, unitPrice: '99.00' }];
    expect(
      await refusal(shop.put(`/v1/orders/${orderId}`, { currency: 'USD', customerId, lines })),
    ).toMatch('409 order_below_paid');
  });

  test('refunds into its points at the recorded rate, and the last refund takes the remainder', async () => {
    const { shop, blue, order, setRate } = await scene();
    const orderId = await order('10');
    await shop.pay(orderId, [from(blue, '21'), card()]);
    await setRate('USD', 'bluePoints', 1000);
    const refund = async (amount) =>
      (await succeeded(shop.refund(orderId, amount))).parts.map((it) => it.amount);
    expect(await refund('6.10')).toEqual(['5.80', '1']);
    expect(await refusal(shop.refund(orderId, '0.10'))).toBe('400 amount_too_small amount');
    expect((await shop.refund(orderId, '3.91')).body).toMatchObject({
      code: 'refund_limit_exceeded',
      refundable: '3.90',
    });
    expect(await refund('3.90')).toEqual(['20']);
    expect((await shop.funds(blue)).balance).toBe('5000');
  });

  test('is appeased in both currencies, or in points, and a return takes that off', async () => {
    const { shop, agent, supervisor, blue, order } = await scene();
    const orderId = await order('100');
    const [inPoints, byCard] = (await shop.pay(orderId, [from(blue, '200'), card()])).tenders;
    const refundType = 'customCurrencyPaymentGroup';
    const appeasementRefunds = [
      { refundType, paymentGroupId: inPoints.id, amount: 50, currencyCode: 'bluePoints' },
      { refundType, paymentGroupId: byCard.id, amount: '2.50' },
      { refundType: 'creditCard', paymentGroupId: byCard.id, amount: '7.50' },
    ];
    const appeasement = await succeeded(
      supervisor.post('appeasements/submit', { orderId, appeasementRefunds }),
    );
    expect(appeasement.appeasementRefunds[1].paidAs).toEqual({
      amount: 12,
      currencyCode: 'bluePoints',
      exchangeRate: '5',
    });
    await expect.poll(async () => (await shop.funds(blue)).balance).toBe('4862');

    const returnItems = [{ commerceItemId: 'l1', quantityToReturn: 1 }];
    const { id } = await succeeded(agent.post('returnRequests', { orderId, returnItems }));
    await succeeded(agent.put(`returnRequests/${id}/receive`, {}));
    await succeeded(agent.put(`returnRequests/${id}`, { op: 'initiateRefund' }));
    await expect
      .poll(() => shop.read(`/v1/orders/${orderId}`))
      .toMatchObject({ refunded: '60.00', alternate: { refunded: '200' } });
    expect(await shop.processorBooks(orderId)).toEqual([
      'authorization 60.00',
      'deposit 60.00',
      'return 7.50',
      'return 50.00',
    ]);
  });
});

test.each([
  [
    { sourceCurrency: 'USD', targetCurrency: 'EUR', exchangeRate: 1 },
    '400 currency_mismatch targetCurrency',
  ],
  [
    { sourceCurrency: 'USD', targetCurrency: 'bluePoints', exchangeRate: 0 },
    '400 invalid_request exchangeRate',
  ],
  [
    { sourceCurrency: 'USD', targetCurrency: 'nothing', exchangeRate: 1 },
    '400 unknown_currency targetCurrency',
  ],
])('the rate %j is refused', async (rate, expected) => {
  expect(await refusal((await scene()).admin.post('exchangerates', rate))).toBe(expected);
});
