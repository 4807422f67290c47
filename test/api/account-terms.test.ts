import { afterEach, describe, expect, test } from 'vitest';
import { DAY_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { openDesk } from '../support/desk.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
// This server's own clock stays where it is, so a later deadline would seem to have passed.
afterEach(() => {
  stack.offsetMs = 0;
});

const inDays = (days) => new Date(stack.now().getTime() + days * DAY_MS).toISOString();
const skipDays = (days) => stack.skip(days * DAY_MS);

describe('new credit', () => {
  test.for([
    ['has expired', () => ({ expiresAt: inDays(1) }), '0.00'],
    ['is blocked', () => ({ active: false }), '0.00'],
    ['will expire', () => ({ expiresAt: inDays(90) }), '500.00'],
    ['can be cashed out', () => ({ cashOut: true }), '500.00'],
  ])('stays apart from an account that %s, and can be spent', async ([, terms, available]) => {
    const { shop, customerId, tenderIds, submit } = await openDesk(stack);
    const old = await shop.account('storeCredit', '500', { customerId, ...terms() });
    await skipDays(2);
    const accounts = async () => (await shop.read(`/v1/accounts?customerId=${customerId}`)).data;
    for (const [amount, total] of [
      [1, '1.00'],
      [2, '3.00'],
    ]) {
      await succeeded(
        submit([{ refundType: 'storeCredit', paymentGroupId: tenderIds[0], amount }]),
      );
      await expect.poll(accounts).toMatchObject([
        { available: total, state: 'active', expiresAt: null, cashOut: false },
        { id: old.id, balance: '500.00', available, expiresAt: old.expiresAt },
      ]);
    }
    await shop.paidOrder('3', [from((await accounts())[0])], { customerId });
  });
});

/** An account of 500 that expires on day 10, and has paid an order of 100. */
async function scene(type = 'giftCard', details = {}) {
  const shop = await stack.shop();
  const customerId = await shop.customer();
  const terms = { customerId, expiresAt: inDays(10), ...details };
  const account = await shop.account(type, '500', terms);
  const { currency } = account;
  const { orderId } = await shop.paidOrder('100', [from(account)], { currency });
  const read = () => shop.read(`/v1/accounts/${account.id}`);
  return {
    shop,
    account,
    customerId,
    orderId,
    read,
    refund: (amount) => succeeded(shop.refund(orderId, amount)),
    change: (changes) => succeeded(shop.put(`/v1/accounts/${account.id}`, changes)),
    pay: async (total, details, tenders = [from(account)]) =>
      shop.pay(await shop.order(total, { currency }), tenders, details),
    /** Available, lapsed and held. */
    async figures() {
      const { available, lapsed, held } = await read();
      return [available, lapsed, held].map((it) => it.replace('.00', '')).join(' ');
    },
  };
}

describe('a refund to an account', () => {
  test.for([
    ['giftCard', 'USD'],
    ['storeCredit', 'USD'],
    ['points', 'bluePoints'],
  ])(
    'of type %s that has expired is all that it can spend, for 30 days',
    async ([type, currency]) => {
      const { refund, pay, figures, read } = await scene(type, { currency });
      await skipDays(11);
      expect(await figures()).toBe('0 400 0');
      await refund('5');
      expect([await figures(), (await read()).state]).toEqual(['5 400 0', 'active']);
      expect((await pay('6')).failure.code).toBe('insufficient_funds');
      await skipDays(29);
      expect([(await pay('3')).state, await figures()]).toEqual(['captured', '2 400 0']);
      await skipDays(1);
      expect([await figures(), (await read()).state]).toEqual(['0 402 0', 'expired']);
    },
  );

  test('that is about to expire gives no other value more time, nor does a second', async () => {
    const { account, refund, pay, figures, read } = await scene();
    await skipDays(5);
    await refund('20');
    await pay('50');
    expect(await read()).toMatchObject({
      available: '370.00',
      lapsing: [{ amount: '350.00', expiresAt: account.expiresAt }],
    });
    await skipDays(5);
    expect([await figures(), (await read()).lapsing]).toEqual(['20 350 0', []]);
    await skipDays(20);
    await refund('5');
    expect(await figures()).toBe('25 350 0');
    await skipDays(5);
    expect(await figures()).toBe('5 370 0');
  });

  test('is all that the checkout offers of it', async () => {
    const { shop, refund, customerId } = await scene('storeCredit');
    await skipDays(11);
    await refund('5');
    const orderId = await shop.order('50', { customerId });
    const { link } = await succeeded(shop.post('/v1/checkout-sessions', { orderId }));
    expect((await visitor().get(link)).text).toContain('Store credit $5.00 available');
  });

  test('that lasts longer than 30 days leaves its date alone', async () => {
    const { account, refund, read } = await scene('giftCard', { expiresAt: inDays(31) });
    await refund('20');
    expect(await read()).toMatchObject({ expiresAt: account.expiresAt, lapsing: [] });
  });

  test('leaves each hold with the date of what it took', async () => {
    const { shop, refund, pay, figures } = await scene();
    const manual = { capture: 'manual' };
    const act = (payment, action, body) =>
      succeeded(shop.post(`/v1/payments/${payment.id}/${action}`, body));
    const before = await pay('100', manual);
    await refund('20');
    const after = await pay('60', manual);
    await skipDays(11);
    expect(await figures()).toBe('20 240 160');
    const late = await pay('15', manual);
    await act(before, 'captures', { amount: '30' });
    expect(await figures()).toBe('5 240 145');
    await act(before, 'cancel');
    await expect.poll(figures).toBe('5 310 75');
    await act(late, 'cancel');
    await expect.poll(figures).toBe('20 310 60');
    await act(after, 'captures', {});
    await expect.poll(figures).toBe('20 310 0');
  });

  test('is not lost when a declined card releases the account, and is not grown by it', async () => {
    const { account, refund, pay, figures } = await scene();
    await refund('20');
    expect((await pay('450', {}, [from(account), card('tok_declined')])).state).toBe('failed');
    await skipDays(11);
    expect(await figures()).toBe('20 400 0');
  });

  test('is the last to be paid out, and then all that can be', async () => {
    const { shop, account, refund, figures } = await scene('storeCredit', { cashOut: true });
    const cashOut = async (amount, token = 'tok_ok') =>
      (await succeeded(shop.post('/v1/payouts', { accountId: account.id, amount, token }))).state;
    await refund('20');
    expect([await cashOut('150'), await cashOut('70', 'tok_declined')]).toEqual([
      'succeeded',
      'failed',
    ]);
    await skipDays(11);
    expect(await figures()).toBe('20 250 0');
    expect([await cashOut('21'), await cashOut('20')]).toEqual(['failed', 'succeeded']);
    expect(await figures()).toBe('0 250 0');
  });

  test('lets a later top-up last as long as it does, and not an earlier one', async () => {
    const { shop, account, refund, figures } = await scene();
    const topUp = (amount) =>
      succeeded(shop.post(`/v1/accounts/${account.id}/credits`, { amount }));
    await topUp('7');
    await refund('20');
    await topUp('3');
    await skipDays(11);
    expect(await figures()).toBe('23 407 0');
  });

  test('revives the rest only when an admin then sets a later date, or none', async () => {
    for (const later of [() => inDays(60), () => null]) {
      const { refund, change, read, figures } = await scene();
      await skipDays(11);
      await refund('20');
      for (const expiresAt of [(await read()).expiresAt, inDays(5)]) {
        await change({ expiresAt, active: true });
        expect(await figures()).toBe('20 400 0');
      }
      await change({ expiresAt: later() });
      expect(await figures()).toBe('420 0 0');
      stack.offsetMs = 0;
    }
  });

  test('that is blocked is paid, and has an attention item until it is unblocked', async () => {
    const { shop, account, orderId, refund, change, pay, read } = await scene();
    const other = await shop.account('giftCard', '1', { active: false });
    await change({ active: false });
    expect([(await refund('20')).state, (await refund('5')).state]).toEqual([
      'succeeded',
      'succeeded',
    ]);
    expect(await read()).toMatchObject({ state: 'inactive', balance: '425.00', available: '0.00' });
    expect(await refusal(shop.post('/v1/payments', { orderId, tenders: [from(account)] }))).toBe(
      '409 account_inactive tenders[0].code',
    );
    await change({ cashOut: true });
    await succeeded(shop.put(`/v1/accounts/${other.id}`, { active: true }));
    expect((await shop.read('/v1/attention')).data).toMatchObject(
      ['5.00', '20.00'].map((amount) => ({
        kind: 'accountBlocked',
        orderId,
        message: `${amount} USD was paid back to the account ${account.id}, which is blocked.`,
      })),
    );
    await change({ active: true });
    expect([await shop.attention(), (await pay('425')).state]).toEqual([[], 'captured']);
  });
});
