import { afterEach, describe, expect, test } from 'vitest';
import { DAY_MS, MINUTE_MS } from '../../core/time.ts';
import { refusal, succeeded } from '../support/client.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
// This server's own clock stays where it is, so a later deadline would seem to have passed.
afterEach(() => {
  stack.offsetMs = 0;
});

describe('our own gift card', () => {
  test('is generated, activated once, recharged, and has a history', async () => {
    const shop = await stack.shop();
    const act = (action, body) => shop.post(`/v1/gift-cards/${action}`, body);
    const gift = await succeeded(act('generate', { currency: 'USD' }));
    const { code } = gift;
    expect(
      await refusal(
        shop.post('/v1/payments', { orderId: await shop.order(), tenders: [from(gift)] }),
      ),
    ).toBe('409 account_inactive tenders[0].code');
    expect(
      (await Promise.all([1, 2].map(() => act('activate', { code, amount: '20' }))))
        .map(({ status }) => status)
        .sort(),
    ).toEqual([201, 409]);
    await succeeded(act('recharge', { code, amount: '5' }));
    const { orderId } = await shop.paidOrder('8', [from(gift)]);
    await shop.refund(orderId, '3');
    expect(await succeeded(act('balance', { code }))).toMatchObject({
      state: 'active',
      available: '20.00',
    });
    expect(
      (await shop.read(`/v1/accounts/${gift.id}/history`)).data.map((it) => [
        it.kind,
        it.amount,
        it.orderId,
      ]),
    ).toEqual([
      ['refund', '3.00', orderId],
      ['capture', '-8.00', orderId],
      ['issue', '5.00', null],
      ['issue', '20.00', null],
    ]);
  });

  test('takes parallel recharges, each once', async () => {
    const shop = await stack.shop();
    const gift = await shop.account('giftCard', '1');
    await Promise.all(
      Array.from({ length: 12 }, (_, n) =>
        succeeded(
          shop.post(
            `/v1/accounts/${gift.id}/credits`,
            { amount: '1' },
            { 'idempotency-key': `${n % 6}` },
          ),
        ),
      ),
    );
    expect((await shop.funds(gift)).balance).toBe('7.00');
  });

  test('expires, keeping its balance, and can spend only what then comes back to it', async () => {
    const shop = await stack.shop();
    const gift = await shop.account('giftCard', '30', {
      expiresAt: new Date(stack.now().getTime() + DAY_MS).toISOString(),
    });
    const { orderId } = await shop.paidOrder('10', [from(gift)]);
    await stack.skip(DAY_MS);
    expect(await shop.read(`/v1/accounts/${gift.id}`)).toMatchObject({
      state: 'expired',
      balance: '20.00',
      available: '0.00',
    });
    await shop.refund(orderId, '10');
    expect(await shop.funds(gift)).toEqual({ balance: '30.00', held: '0.00', available: '10.00' });
  });

  test('cannot be guessed at for long, and that stops no other order', async () => {
    const shop = await stack.shop();
    const [gift, orderId] = [await shop.account('giftCard', '200'), await shop.order()];
    const guess = async (code) =>
      (await shop.post('/v1/payments', { orderId, tenders: [{ type: 'giftCard', code }] })).status;
    const statuses = [];
    for (let n = 0; n < 11; n++) statuses.push(await guess(`WRONG-${n}`));
    expect([...statuses, await guess(gift.code)]).toEqual([...Array(10).fill(404), 429, 429]);
    await shop.paidOrder('1', [from(gift)]);
    await stack.skip(5 * MINUTE_MS);
    expect(await guess(gift.code)).toBe(201);
  });
});

describe('a payout', () => {
  async function scene() {
    const shop = await stack.shop();
    const wallet = await shop.account('storeCredit', '50', { cashOut: true });
    return {
      shop,
      wallet,
      cashOut: (amount, token = 'tok_ok') =>
        succeeded(shop.post('/v1/payouts', { accountId: wallet.id, amount, token })),
    };
  }

  test('asks the merchant, holds, debits once, and tells the merchant', async () => {
    const { shop, wallet, cashOut } = await scene();
    const asked = await shop.endpoint('validation', () => ({ body: { approved: true } }));
    const told = await shop.endpoint('result');
    const held = [];
    await shop.meddleWithProcessor(
      async (_, forward) => held.push((await shop.funds(wallet)).held) && forward(),
    );
    const { id, state } = await cashOut('20', 'tok_lost_reply');
    expect([state, held, await shop.funds(wallet)]).toEqual([
      'succeeded',
      ['20.00', '20.00'],
      { balance: '30.00', held: '0.00', available: '30.00' },
    ]);
    expect(asked.requests[0].body).toMatchObject({
      type: 'payout.validation',
      data: { payout: { id, amount: '20.00' } },
    });
    await expect
      .poll(() => told.requests.map(({ body }) => body.type))
      .toEqual(['payout.succeeded']);
  });

  test('that is declined, or refused later, takes nothing', async () => {
    const { shop, wallet, cashOut } = await scene();
    expect((await cashOut('20', 'tok_declined')).failure.code).toBe('payout_declined');
    await shop.endpoint('validation', () => 202, { postponed: true });
    const { id, validationId } = await cashOut('20');
    await succeeded(shop.post(`/v1/validations/${validationId}`, { approved: false }));
    await expect
      .poll(() => shop.read(`/v1/payouts/${id}`))
      .toMatchObject({ state: 'failed', failure: { code: 'validation_refused' } });
    expect((await shop.funds(wallet)).available).toBe('50.00');
  });

  test('never overdraws, and needs an account that may be cashed out', async () => {
    const { shop, wallet, cashOut } = await scene();
    expect(
      (await Promise.all([1, 2, 3].map(() => cashOut('20'))))
        .map(({ failure }) => failure?.code)
        .sort(),
    ).toEqual(['insufficient_funds', undefined, undefined]);
    await succeeded(shop.put(`/v1/accounts/${wallet.id}`, { cashOut: false }));
    expect(
      await refusal(
        shop.post('/v1/payouts', { accountId: wallet.id, amount: '1', token: card().token }),
      ),
    ).toBe('409 account_not_cashable accountId');
  });
});

test('a gift card that was blocked cannot be activated by its code', async () => {
  const shop = await stack.shop();
  const { id, code } = await shop.account('giftCard', '10');
  await succeeded(shop.put(`/v1/accounts/${id}`, { active: false }));
  expect(await refusal(shop.post('/v1/gift-cards/activate', { code }))).toBe(
    '409 account_inactive',
  );
});
