import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { line } from '../support/order-life.ts';
import { orderAtProcessor, permutations } from '../support/processor-life.ts';
import { card, from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const missed = { notify: false };

async function paid(token = 'tok_ok', lines = undefined) {
  const order = await orderAtProcessor(stack, lines);
  await order.pay([card(token)]);
  return order;
}

const typesOf = ({ requests }) => requests.map(({ body }) => body.type).toSorted();

describe('disputes', () => {
  test('40: a chargeback uses the limit from its start, and a win gives it back', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const heard = await shop.endpoint('result');
    const reference = await dashboard.dispute(id);
    expect(await refusal(order.appease('storeCredit', 100))).toMatch(/refund_limit_exceeded/);
    expect(await refusal(shop.refund(id, '0.01'))).toBe('409 refund_limit_exceeded amount');
    await order.standsAt({ paid: '100.00', refunded: '100.00', due: '0.00', owed: '0.00' });

    const [dispute] = await order.disputes();
    expect(dispute).toMatchObject({
      reference,
      state: 'open',
      amount: '100.00',
      chargedBack: '100.00',
    });
    expect(dispute.url).toMatch(/^http/);
    const [item] = await order.items();
    expect(item).toMatchObject({ kind: 'disputeOpen', subjectId: dispute.id, orderId: id });
    expect(item.message).toContain(`by ${dispute.respondBy.slice(0, 10)}`);
    expect((await stack.workflow(`dispute:${dispute.id}`).describe()).status.name).toBe('RUNNING');

    await dashboard.decideDispute(reference, 'open', { answered: true });
    expect(await order.items()).toEqual([]);
    await dashboard.decideDispute(reference, 'won');
    await stack.workflow(`dispute:${dispute.id}`).result();
    await order.booked('0.00');
    expect(await order.read()).toMatchObject({ refundable: '100.00', price: '100.00' });
    await expect
      .poll(() => typesOf(heard))
      .toEqual(['dispute.changed', 'dispute.open', 'dispute.won']);
  });

  test("40a: a chargeback of what a return's failed refund owes leaves nothing owed, until it is won", async () => {
    const { id, dashboard, ...order } = await paid('tok_first_refund_fails', [
      line('a', '70'),
      line('b', '130'),
    ]);
    const returned = await order.takeBack({ a: 1 });
    await order.standsAt({ owed: '70.00' });
    const reference = await dashboard.dispute(id, { amount: '70' });
    await order.standsAt({ owed: '0.00', price: '130.00', refundable: '130.00' });
    expect(await order.shop.attention()).toEqual(['disputeOpen']);
    await order.updateReturn(returned.id, { op: 'initiateRefund' });
    expect(await order.paidBack()).toEqual([]);

    await dashboard.decideDispute(reference, 'won');
    await order.standsAt({ owed: '70.00', refundable: '200.00' });
    expect(await order.shop.attention()).toEqual(['moneyOwed']);
  });

  test('a chargeback comes off a later return', async () => {
    const { id, dashboard, ...order } = await paid();
    await dashboard.decideDispute(await dashboard.dispute(id, { amount: '30' }), 'lost');
    await order.takeBack({ lamp: 1 });
    await order.standsAt({ refunded: '100.00' });
    expect(await order.paidBack()).toEqual(['70.00']);
  });

  test('an inquiry takes nothing, and a chargeback after a refund is booked past the limit', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const reference = await dashboard.dispute(id, { inquiry: true });
    expect(await order.disputes()).toMatchObject([{ state: 'inquiry', chargedBack: '0.00' }]);
    await order.refund('60');
    await dashboard.decideDispute(reference, 'open');
    await order.standsAt({ refunded: '160.00', refundable: '0.00', due: '0.00', owed: '0.00' });
    const passed = (await order.items()).find(({ kind }) => kind === 'limitPassed');
    expect(passed.message).toBe('60.00 USD more has gone back than was paid.');

    await order.settle('limitPassed');
    await dashboard.decideDispute(reference, 'lost');
    expect(await order.items()).toEqual([]);
  });

  test('the ledger check lets only a fact from outside pass the limit', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const reference = await dashboard.dispute(id, { inquiry: true });
    await order.refund('60');
    await dashboard.decideDispute(reference, 'open');
    await order.standsAt({ refunded: '160.00' });
    expect((await shop.read('/v1/ledger/check')).ok).toBe(true);
    shop.booksBrokenOnPurpose = true;
    await stack.parts.database.of(shop).updateTable('refunds').set({ origin: 'shop' }).execute();
    expect((await shop.read('/v1/ledger/check')).problems.map(({ code }) => code)).toEqual([
      'order_over_refunded',
      'tender_over_refunded',
    ]);
  });

  test('a chargeback on the card leaves the gift card its own limit', async () => {
    const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
    const gift = await shop.account('giftCard', '30');
    await order.pay([from(gift), card()]);
    await dashboard.dispute(id);
    await order.refund('30');
    expect((await shop.funds(gift)).balance).toBe('30.00');
    await order.standsAt({ refundable: '0.00' });
  });

  test('an appeasement that waited for approval cannot be approved once its money has been charged back', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const policies = [{ kind: 'approvalAbove', amount: 20, currency: 'USD' }];
    await succeeded((await shop.staff('admin')).put('appeasementPolicies', { policies }));
    const waiting = await succeeded(order.appease('storeCredit', 50));
    await dashboard.dispute(id);
    const colleague = await shop.staff('admin', 'agent');
    expect(await refusal(colleague.post(`appeasements/${waiting.id}/approve`))).toMatch(
      /refund_limit_exceeded/,
    );
    await succeeded(colleague.post(`appeasements/${waiting.id}/reject`));
    await order.standsAt({ refunded: '100.00' });
    expect(await shop.attention()).toEqual(['disputeOpen']);
  });

  test('an operator can record a chargeback as lost, but not an inquiry', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const reference = await dashboard.dispute(id, { inquiry: true });
    const accept = async () => shop.post(`/v1/disputes/${(await order.disputes())[0].id}/accept`);
    expect(await refusal(accept())).toBe('409 dispute_not_open');
    await dashboard.decideDispute(reference, 'open');
    expect(await succeeded(accept())).toMatchObject({ state: 'lost', chargedBack: '100.00' });
    await order.standsAt({ refundable: '0.00' });
    expect(await order.items()).toEqual([]);
  });
});

describe('refunds in the dashboard', () => {
  test('41: one is booked once, and told to the merchant', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    const heard = await shop.endpoint('result');
    const reference = await dashboard.refund(id, { amount: '60' });
    expect(await shop.refundable(id)).toBe('40.00');
    const events = await dashboard.events(id);
    await Promise.all([...events, ...events, ...events].map(dashboard.deliver));
    await order.sync();
    await order.standsAt({ refunded: '60.00', refundable: '40.00', price: '40.00', due: '0.00' });
    expect((await shop.read(`/v1/refunds?orderId=${id}`)).data).toMatchObject([
      {
        kind: 'refund',
        origin: 'processor',
        state: 'succeeded',
        amount: '60.00',
        parts: [{ reference }],
      },
    ]);
    await expect.poll(() => typesOf(heard)).toEqual(['refund.succeeded']);
    await order.refund('40');
    expect(await order.paidBack()).toEqual(['60.00', '40.00']);
  });

  test('one pays what a canceled order owes, which is owed again if it fails', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    await succeeded(order.edit({ state: 'canceled' }));
    const reference = await dashboard.refund(id);
    await order.standsAt({ owed: '0.00' });
    expect(await shop.attention()).toEqual([]);
    await dashboard.failRefund(reference);
    await order.booked('0.00');
    expect((await order.read()).owed).toBe('100.00');
    expect((await shop.attention()).toSorted()).toEqual(['moneyOwed', 'refundFailed']);
  });

  test('the sync takes our own refunds and captures for what they are', async () => {
    const { shop, ...order } = await paid();
    await order.refund('25');
    await order.sync();
    await order.standsAt({ paid: '100.00', refunded: '25.00' });
    expect(await shop.attention()).toEqual([]);
  });

  test('one of our own that fails unannounced is found by the sync', async () => {
    const { shop, dashboard, ...order } = await paid();
    const { parts } = await order.refund('25');
    await dashboard.failRefund(parts[0].reference, missed);
    await order.sync();
    await order.standsAt({ refunded: '0.00' });
    expect(await shop.attention()).toEqual(['refundFailed']);
  });

  test('a refund of ours that is refused makes us look, and find the one that no event told of', async () => {
    const { id, shop, dashboard, ...order } = await paid();
    await dashboard.refund(id, { amount: '60', ...missed });
    expect((await order.refund('50')).state).toBe('failed');
    await order.standsAt({ refunded: '60.00', refundable: '40.00' });
    expect(await shop.attention()).toEqual(['refundFailed']);
  });

  test('one on an imported order counts, unless the import had counted it', async () => {
    const [shop, reference] = [await stack.shop(), 'earlier-1'];
    const movement = (name, minutes) =>
      shop.processorEvent(movementOf(name, reference, new Date(Date.now() + minutes * 60_000)));
    const tenders = [
      { type: 'card', amount: '100', alreadyRefunded: '10', processor: 'sandbox', reference },
    ];
    const imported = await shop.order('100', { tenders });
    await succeeded(movement('before', -60));
    expect(await shop.refundable(imported)).toBe('90.00');
    await succeeded(movement('after', 1));
    expect(await shop.refundable(imported)).toBe('80.00');
  });
});

const movementOf = (transactionId, authorizationTransactionId, at) => ({
  movement: {
    type: 'return',
    transactionId,
    authorizationTransactionId,
    amount: '1000',
    currency: 'USD',
    currencyDigits: 2,
    occurredAt: at.toISOString(),
  },
});

describe('an external part that may have been paid in the dashboard', () => {
  async function withPart(amount = 30) {
    const order = await paid();
    const { id } = await succeeded(order.appease('externalRefund', amount));
    const part = async () => (await order.shop.read(`/v1/refunds/${id}`)).parts[0];
    const complete = async (body = {}) =>
      succeeded(order.shop.post(`/v1/refunds/${id}/parts/${(await part()).id}/complete`, body));
    const doubts = async () =>
      (await order.items()).filter(({ kind }) => kind === 'refundUnmatched');
    return { ...order, part, complete, doubts };
  }

  test('is completed by a refund of its amount, and a second refund is another', async () => {
    const { id, dashboard, ...order } = await withPart();
    const reference = await dashboard.refund(id, { amount: '30' });
    await order.standsAt({ refunded: '30.00' });
    expect(await order.part()).toMatchObject({ state: 'succeeded', reference });
    expect(await order.items()).toEqual([]);
    await dashboard.refund(id, { amount: '30' });
    await order.standsAt({ refunded: '60.00' });
    expect(await order.items()).toEqual([]);
  });

  test.each(['by the refund', 'by hand'])(
    'comes off the card that paid it, if it was completed %s',
    async (how) => {
      const { id, shop, dashboard, ...order } = await orderAtProcessor(stack);
      const gift = await shop.account('giftCard', '30');
      await order.pay([from(gift), card()]);
      const path = `/v1/refunds/${(await succeeded(order.appease('externalRefund', 25))).id}`;
      const part = async () => (await shop.read(path)).parts[0];
      if (how === 'by hand') {
        await succeeded(shop.post(`${path}/parts/${(await part()).id}/complete`));
        await order.booked('25.00');
      }
      await dashboard.refund(id, { amount: '25' });
      if (how === 'by hand') await order.settle('refundUnmatched', { resolution: 'samePayment' });
      await expect.poll(async () => (await part()).tenderId).not.toBeNull();
      expect((await order.refund('75')).state).toBe('succeeded');
      expect(await order.paidBack()).toEqual(['25.00', '45.00']);
      expect((await shop.funds(gift)).balance).toBe('30.00');
      await order.booked('100.00');
    },
  );

  test("is matched if it was completed with the refund's reference", async () => {
    const { id, dashboard, ...order } = await withPart();
    await order.complete({ reference: await dashboard.refund(id, { amount: '30', ...missed }) });
    await order.sync();
    await order.standsAt({ refunded: '30.00' });
    expect(await order.doubts()).toEqual([]);
  });

  test.each([
    ['samePayment', '50.00'],
    ['separatePayments', '80.00'],
  ])(
    '30 by hand and 50 in the dashboard count as 50, until an operator says %s',
    async (resolution, refunded) => {
      const { id, dashboard, ...order } = await withPart();
      await order.complete();
      await dashboard.refund(id, { amount: '50' });
      await order.standsAt({ refunded: '50.00' });
      const [doubt] = await order.doubts();
      expect(doubt.message).toMatch(/^50.00 USD was refunded .* 30.00 USD of it may be/);
      expect(
        await refusal(
          order.shop.post(`/v1/attention/${doubt.id}/settle`, {
            reason: 'x',
            resolution: 'writtenOff',
          }),
        ),
      ).toBe('400 invalid_request resolution');
      await order.settle('refundUnmatched', { resolution });
      await order.sync();
      await order.booked(refunded);
      expect(await order.doubts()).toEqual([]);
    },
  );

  test('leaves the refund to count by itself if it is canceled', async () => {
    const { id, shop, dashboard, ...order } = await withPart();
    await dashboard.refund(id, { amount: '20' });
    expect(await shop.refundable(id)).toBe('70.00');
    const [refund] = (await shop.read(`/v1/refunds?orderId=${id}`)).data;
    await succeeded(shop.post(`/v1/refunds/${refund.id}/parts/${refund.parts[0].id}/cancel`));
    await order.standsAt({ refunded: '20.00', refundable: '80.00' });
    expect(await order.doubts()).toEqual([]);
  });

  test.each([
    ['after its event', {}, []],
    ['before we hear of it', missed, ['refundFailed']],
  ])('is still to be paid if that refund fails %s', async (_, notice, itemsLeft) => {
    const { id, dashboard, ...order } = await withPart();
    const reference = await dashboard.refund(id, { amount: '30', ...notice });
    if (notice !== missed) await order.booked('30.00');
    await dashboard.failRefund(reference);
    await order.standsAt({ refunded: '0.00', reserved: '30.00', refundable: '70.00' });
    await order.booked('0.00');
    expect(await order.part()).toMatchObject({ state: 'pending', reference: null });
    expect(await order.shop.attention()).toContain('refundFailed');

    await dashboard.refund(id, { amount: '30' });
    await order.standsAt({ refunded: '30.00', reserved: '0.00' });
    await order.booked('30.00');
    expect(await order.shop.attention()).toEqual(itemsLeft);
  });

  test('is noticed if it is recorded after the refund', async () => {
    const { id, dashboard, ...order } = await paid();
    await dashboard.refund(id, { amount: '30' });
    await succeeded(order.appease('externalRefund', 30));
    await order.settle('refundUnmatched', { resolution: 'samePayment' });
    await order.booked('30.00');
    await order.standsAt({ refundable: '70.00' });
  });
});

describe('the order of events', () => {
  const stories = {
    'a dispute that is won': {
      async play({ id, dashboard }) {
        const reference = await dashboard.dispute(id, { inquiry: true, ...missed });
        await dashboard.decideDispute(reference, 'open', missed);
        await dashboard.decideDispute(reference, 'won', missed);
      },
      figures: { paid: '100.00', refunded: '0.00' },
      items: [],
    },
    'a capture, and a refund that fails': {
      manual: true,
      async play({ id, dashboard }) {
        await dashboard.capture(id, missed);
        await dashboard.failRefund(await dashboard.refund(id, { amount: '40', ...missed }), missed);
      },
      figures: { paid: '100.00', refunded: '0.00' },
      items: ['refundFailed'],
    },
    'a part captured and refunded, and the rest canceled': {
      manual: true,
      async play({ id, dashboard }) {
        await dashboard.capture(id, { amount: '60', ...missed });
        await dashboard.refund(id, { amount: '10', ...missed });
        await dashboard.cancel(id, missed);
      },
      figures: { paid: '60.00', refunded: '10.00', authorized: '0.00', due: '40.00' },
      items: [],
    },
  };

  test.each(Object.keys(stories))('never changes the result of %s', async (name) => {
    const { manual, play, figures, items } = stories[name];
    await Promise.all(
      permutations([0, 1, 2]).map(async (sequence) => {
        const order = await orderAtProcessor(stack);
        const payment = await order.pay([card()], { capture: manual ? 'manual' : 'automatic' });
        await play(order);
        const events = await order.dashboard.events(order.id);
        expect(events).toHaveLength(3);
        for (const index of [...sequence, ...sequence])
          await order.dashboard.deliver(events[index]);
        await order.standsAt(figures);
        await order.booked(figures.refunded);
        await expect.poll(() => order.shop.paymentState(payment)).toMatch(/^captured/);
        expect(await order.shop.attention(), `${sequence}`).toEqual(items);
      }),
    );
  });
});
