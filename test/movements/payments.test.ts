import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { line } from '../support/order-life.ts';
import { orderAtProcessor } from '../support/processor-life.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const missed = { notify: false };

/** Authorized by card, after a gift card if `gift` says how much that has. */
async function authorized({ gift: amount, settings, token } = {}) {
  const order = await orderAtProcessor(stack);
  const { shop } = order;
  if (settings) await shop.tuneProcessor(settings);
  const gift = amount && (await shop.account('giftCard', amount));
  const payment = await order.pay([...(gift ? [from(gift)] : []), card(token)], {
    capture: 'manual',
  });
  return {
    ...order,
    gift,
    payment,
    capture: (body = {}) => succeeded(shop.post(`/v1/payments/${payment.id}/captures`, body)),
    becomes: (state) => expect.poll(() => shop.paymentState(payment)).toBe(state),
    books: () => shop.processorBooks(order.id),
  };
}

describe('a capture in the dashboard', () => {
  test.each([
    ['its event has come', {}],
    ['no event has come', missed],
  ])('42: and then ours, when %s', async (_, told) => {
    const { id, shop, dashboard, ...order } = await authorized();
    await dashboard.capture(id, told);
    expect(await order.capture()).toMatchObject({
      state: 'captured',
      captured: '100.00',
      failure: null,
    });
    await order.standsAt({ paid: '100.00', due: '0.00', hold: null });
    expect(await order.books()).toEqual(['authorization 100.00', 'deposit 100.00']);
    expect(await shop.attention()).toEqual([]);
  });

  test('of a part leaves our capture the rest', async () => {
    const { id, dashboard, ...order } = await authorized();
    await dashboard.capture(id, { amount: '60', ...missed });
    const { captures } = await order.capture();
    expect(captures.map(({ origin, amount, state }) => `${origin} ${amount} ${state}`)).toEqual([
      'shop 40.00 succeeded',
      'processor 60.00 succeeded',
    ]);
    expect(await order.books()).toEqual(['authorization 100.00', 'deposit 60.00', 'deposit 40.00']);
  });

  test('of a part ends the payment where the first capture frees the rest', async () => {
    const { id, dashboard, ...order } = await authorized({ settings: { voidAtDeposit: true } });
    await dashboard.capture(id, { amount: '60' });
    await order.becomes('captured');
    await order.standsAt({ paid: '60.00', authorized: '0.00', due: '40.00' });
  });

  test('leaves the gift card held, and says so, until the shop captures that too', async () => {
    const { id, shop, dashboard, gift, ...order } = await authorized({ gift: '30' });
    const heard = await shop.endpoint('result');
    await dashboard.capture(id);
    await order.standsAt({ paid: '70.00', authorized: '30.00' });
    expect(await shop.attention()).toEqual(['capturedAtProcessor']);
    expect(await order.capture()).toMatchObject({ state: 'captured', captured: '100.00' });
    expect((await shop.funds(gift)).balance).toBe('0.00');
    expect(await shop.attention()).toEqual([]);
    await expect
      .poll(() => heard.requests.map(({ body }) => body.type))
      .toEqual(expect.arrayContaining(['payment.changed', 'payment.captured']));
  });

  test('is owed if the shop cancels the order without knowing of it', async () => {
    const { id, shop, dashboard, ...order } = await authorized();
    await dashboard.capture(id, missed);
    await succeeded(order.edit({ state: 'canceled' }));
    await order.becomes('captured');
    await order.standsAt({ paid: '100.00', owed: '100.00' });
    await expect.poll(() => shop.attention()).toContain('moneyOwed');
    expect(await shop.attention()).not.toContain('reversalFailed');
  });

  test('revives a payment that failed, and is owed if the order has been paid again', async () => {
    const settings = { listsMovements: false, resubmitDeposits: false };
    const { id, shop, dashboard, ...order } = await authorized({ settings });
    await dashboard.capture(id, missed);
    expect((await order.capture()).state).toBe('failed');
    await order.pay();
    await dashboard.deliver((await dashboard.events(id))[0]);
    await order.becomes('captured');
    await order.standsAt({ paid: '200.00', owed: '100.00' });
    await expect
      .poll(async () => (await shop.attention()).toSorted())
      .toEqual(['capturedAtProcessor', 'moneyOwed']);
  });

  test('of more than the order still comes to is owed', async () => {
    const { id, dashboard, ...order } = await authorized();
    await succeeded(order.edit({ lines: [line('lamp', '70')] }));
    await dashboard.capture(id);
    await order.standsAt({ paid: '100.00', owed: '30.00' });
  });
});

describe('a hold that is gone', () => {
  test('by a cancellation in the dashboard ends the payment, and frees its gift card', async () => {
    const { id, shop, dashboard, gift, ...order } = await authorized({ gift: '30' });
    await dashboard.cancel(id);
    await order.becomes('canceled canceled_at_processor');
    expect((await shop.funds(gift)).available).toBe('30.00');
    await order.standsAt({ due: '100.00', authorized: '0.00' });
    expect(await order.books()).toEqual(['authorization 70.00', 'reversal 70.00']);
  });

  test("by a cancellation that no event told of is not made again behind the shop's back", async () => {
    const { id, dashboard, ...order } = await authorized();
    await dashboard.cancel(id, missed);
    expect(await order.capture()).toMatchObject({
      state: 'canceled',
      failure: { code: 'canceled_at_processor' },
    });
    expect(await order.books()).toEqual(['authorization 100.00', 'reversal 100.00']);
  });

  const again = ['authorization 100.00', 'reversal 100.00', 'authorization 100.00'];

  test('43: by a lapse is made again, once', async () => {
    const { id, dashboard, ...order } = await authorized();
    await dashboard.lapse(id);
    await expect.poll(order.books).toEqual(again);
    await dashboard.deliver((await dashboard.events(id))[0]);
    await order.sync();
    expect(await order.capture()).toMatchObject({ state: 'captured', captured: '100.00' });
    expect(await order.books()).toEqual([...again, 'deposit 100.00']);
  });

  test('43: by a lapse is shown as gone if the card refuses another', async () => {
    const { id, shop, dashboard, gift, ...order } = await authorized({ gift: '30' });
    await shop.meddleWithProcessor(({ type, requestId }, forward) =>
      type === 'authorization'
        ? { body: { requestId, status: 'REJECT', reasonCode: 'DECLINED' } }
        : forward(),
    );
    await dashboard.lapse(id);
    await order.becomes('canceled authorization_expired');
    expect((await shop.funds(gift)).available).toBe('30.00');
  });

  test('by a lapse that no event told of is made again for the capture', async () => {
    const { id, dashboard, ...order } = await authorized({ settings: { resubmitDeposits: false } });
    await dashboard.lapse(id, missed);
    expect(await order.capture()).toMatchObject({ state: 'captured', captured: '100.00' });
    expect(await order.books()).toEqual([...again, 'deposit 100.00']);
  });
});

describe('whose fault it was', () => {
  const cancelPart = (shop, { id, parts }) =>
    shop.post(`/v1/refunds/${id}/parts/${parts[0].id}/cancel`);

  test.each([
    ['credentials', 'processor_credentials_refused'],
    ['badRequest', 'processor_request_invalid'],
    ['minimum', 'amount_below_minimum'],
  ])('46: %s, on an authorization, is no declined card and no hold', async (fault, code) => {
    const { shop, dashboard, ...order } = await orderAtProcessor(stack);
    const source = await succeeded(
      shop.post('/v1/sources', { type: 'creditCard', currency: 'USD', token: 'tok_ok' }),
    );
    const tenders = [{ type: 'source', sourceId: source.id }];
    await dashboard.fault('authorization', fault, 2);
    for (const _ of [1, 2])
      expect(await order.pay(tenders)).toMatchObject({ state: 'failed', failure: { code } });
    expect((await order.read()).hold).toBeNull();
    expect(await order.items()).toMatchObject([
      { kind: 'processorFault', subjectId: `${shop.processorId}/${code}` },
    ]);
    expect((await order.pay(tenders)).state).toBe('captured');
  });

  test('a rate limit on an authorization is waited out', async () => {
    const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
    await dashboard.fault('authorization', 'rateLimit', 2);
    expect((await order.pay()).state).toBe('captured');
    expect(await shop.processorBooks(id)).toEqual(['authorization 100.00', 'deposit 100.00']);
  });

  test.each(['credentials', 'rateLimit'])(
    '46: %s, once on a capture, keeps the hold',
    async (fault) => {
      const { shop, dashboard, ...order } = await authorized();
      await dashboard.fault('deposit', fault);
      expect(await order.capture()).toMatchObject({ state: 'captured', captured: '100.00' });
      expect(await order.books()).toEqual(['authorization 100.00', 'deposit 100.00']);
      expect(await shop.attention()).toEqual(['processorFault']);
    },
  );

  test('a capture that can never work fails alone, and another can follow', async () => {
    const { dashboard, ...order } = await authorized({ gift: '30' });
    await dashboard.fault('deposit', 'badRequest');
    expect(await order.capture()).toMatchObject({
      state: 'authorized',
      failure: null,
      capturable: '100.00',
      captures: [{ state: 'failed', failure: { code: 'processor_request_invalid' } }],
    });
    expect(await order.capture()).toMatchObject({ state: 'captured', captured: '100.00' });
    expect(await order.books()).toEqual(['authorization 70.00', 'deposit 70.00']);
  });

  test('a refund waits for the right password, which closes the item', async () => {
    const { id, shop, ...order } = await orderAtProcessor(stack);
    await order.pay();
    const usePassword = (password) =>
      succeeded(shop.put(`/v1/processors/${shop.processorId}`, { secrets: { password } }));
    await usePassword('wrong-1-x');
    await succeeded((await shop.impatient()).refund(id, '40'));
    await expect.poll(() => shop.attention()).toEqual(['processorFault']);
    expect(await order.read()).toMatchObject({ reserved: '40.00', refundable: '60.00' });
    await usePassword('sand-1-box');
    await order.standsAt({ refunded: '40.00' });
    expect(await order.paidBack()).toEqual(['40.00']);
  });

  test('a refund that is turned away can be given up, once staff have paid it in the dashboard', async () => {
    const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
    await order.pay();
    await dashboard.fault('return', 'credentials', 100);
    const refund = await succeeded((await shop.impatient()).refund(id, '40'));
    await dashboard.refund(id, { amount: '40' });
    // It is refused while an attempt is on its way.
    await expect.poll(async () => (await cancelPart(shop, refund)).body.state).toBe('failed');
    await dashboard.fault('return', 'credentials', 0);
    await order.settle('processorFault');
    await stack.workflow(`refund:${refund.id}`).result();
    await order.standsAt({ refunded: '40.00', reserved: '0.00', refundable: '60.00' });
    expect(await order.paidBack()).toEqual(['40.00']);
  });

  test('but not if an earlier attempt may have worked', async () => {
    const { id, shop, ...order } = await orderAtProcessor(stack);
    await order.pay();
    let calls = 0;
    await shop.meddleWithProcessor(() => (++calls === 1 ? 503 : 401));
    const refund = await succeeded((await shop.impatient()).refund(id, '40'));
    await expect.poll(() => shop.attention()).toEqual(['processorFault']);
    expect(await refusal(cancelPart(shop, refund))).toBe('409 refund_part_locked');
    await shop.meddleWithProcessor((_, forward) => forward());
    await order.standsAt({ refunded: '40.00' });
  });
});

describe("a card's minimum", () => {
  test.each([
    ['25.30', {}, ['24.80', '0.50']],
    ['25.50', {}, ['25.00', '0.50']],
    ['25.00', {}, ['25.00', '0.00']],
    ['25.30', { amount: '25.00' }, ['25.00', '0.30']],
  ])('47: of %s, a gift card of 25.00 with %o and a card pay %j', async (total, named, amounts) => {
    const { shop, ...order } = await orderAtProcessor(stack, [line('a', total)]);
    await shop.tuneProcessor({ minimumAmounts: { USD: '0.50' } });
    const gift = await shop.account('giftCard', '25');
    const { tenders, failure } = await order.pay([
      { ...from(gift), ...named },
      card('tok_minimum'),
    ]);
    expect(tenders.map(({ amount }) => amount)).toEqual(amounts);
    expect(failure?.code).toBe(named.amount && 'amount_below_minimum');
  });
});

describe('the sync', () => {
  test('is refused for a service that has not said that it can answer', async () => {
    const shop = await stack.shop();
    await shop.tuneProcessor({ listsMovements: false });
    expect(await refusal(shop.post(`/v1/processors/${shop.processorId}/sync`))).toBe(
      '409 sync_not_supported',
    );
  });

  test('that is asked for again under its key is found done', async () => {
    const shop = await stack.shop();
    const sync = (by) =>
      by.post(`/v1/processors/${shop.processorId}/sync`, {}, { 'idempotency-key': 'once' });
    const { body } = await sync(shop);
    expect(await sync(await shop.impatient())).toMatchObject({ status: 201, body });
  });

  test('that fails gets an attention item, and the next one books what it would have', async () => {
    const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
    await order.pay();
    await dashboard.refund(id, { amount: '60', ...missed });
    await dashboard.fault('movements', 'outage');
    const path = `/v1/processors/${shop.processorId}/sync`;
    expect(await (await shop.impatient()).post(path)).toMatchObject({
      status: 202,
      body: { syncedThrough: null },
    });
    await expect.poll(() => shop.attention()).toEqual(['syncFailed']);
    expect((await order.sync()).syncedThrough).not.toBeNull();
    expect(await shop.refundable(id)).toBe('40.00');
    expect(await shop.attention()).toEqual([]);
  });

  test('runs daily, by a schedule', async () => {
    const { id, dashboard, ...order } = await orderAtProcessor(stack);
    await order.pay();
    await dashboard.dispute(id, missed);
    await stack.parts.temporal.ensureSchedules();
    const schedule = stack.temporal.schedule.getHandle(
      `${stack.wiring.temporal.taskQueue}-daily-sync`,
    );
    expect((await schedule.describe()).spec.intervals).toMatchObject([{ every: 86_400_000 }]);
    await schedule.trigger();
    await order.standsAt({ refunded: '100.00' });
  });
});
