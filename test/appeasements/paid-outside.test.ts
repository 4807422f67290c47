import { describe, expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk } from '../support/desk.ts';
import { card } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const coupon = (details) => ({ refundType: 'coupon', amount: 5, ...details });

/** One appeasement on an order of 100, and all that can be done to it. Its first line has the id `a`. */
async function scene({ token = 'tok_ok', manual = false } = {}) {
  const desk = await openDesk(stack, { tenders: () => [card(token)] });
  const { shop, admin, supervisor } = desk;
  const payment = manual && (await shop.pay(await shop.order(), [card()], { capture: 'manual' }));
  const orderId = manual ? payment.orderId : desk.orderId;
  const path = 'appeasements/A';
  const onPart = async (action) => {
    const { parts } = await shop.read('/v1/refunds/A');
    const { id } = parts.find(({ state }) => state === 'pending' || state === 'failed');
    await succeeded(shop.post(`/v1/refunds/A/parts/${id}/${action}`));
  };
  return {
    ...desk,
    orderId,
    onPart,
    create: (state, first, ...others) =>
      succeeded(desk.import(state, [{ id: 'a', ...first }, ...others], { id: 'A', orderId })),
    state: (state) => succeeded(admin.put(path, { state })),
    lines: (...appeasementRefunds) => succeeded(admin.put(path, { appeasementRefunds })),
    put: (body) => succeeded(admin.put(path, body)),
    remove: () => succeeded(admin.delete(path)),
    resubmit: () => succeeded(supervisor.post('appeasements/submit', { id: 'A' })),
    decide: async (action) => succeeded((await desk.colleague()).post(`${path}/${action}`)),
    needApproval: () =>
      succeeded(
        admin.put('appeasementPolicies', {
          policies: [{ kind: 'approvalAbove', amount: 20, currency: 'USD' }],
        }),
      ),
    allOutside: (on) => succeeded(shop.put('/v1/settings', { settleAppeasementsOutside: on })),
    onPayment: (action) => succeeded(shop.post(`/v1/payments/${payment.id}/${action}`)),
    async refused(appeasementRefunds, code = 'refund_handed_over') {
      const before = await admin.read(path);
      expect(await refusal(admin.put(path, { appeasementRefunds }))).toMatch(`409 ${code} `);
      expect((await admin.read(path)).appeasementRefunds).toEqual(before.appeasementRefunds);
    },
  };
}

/**
 * The merchant's own system, which knows only what it is sent. It pays every order, even a second
 * one for the same line, and brings what it paid in line with each change that is not on hold.
 */
function booksOf(requests, paidBefore) {
  const paid = new Map(Object.entries(paidBefore));
  const heard = [];
  const idOf = ({ headers }) => headers['webhook-id'];
  for (const { body } of requests.toSorted((a, b) => (idOf(a) < idOf(b) ? -1 : 1))) {
    const { appeasement, changes = [] } = body.data ?? body;
    for (const { id, amount, paidBy, refundType } of appeasement?.appeasementRefunds ?? []) {
      if (paidBy !== 'external' && refundType !== 'coupon') continue;
      paid.set(id, (paid.get(id) ?? 0) + amount);
      heard.push(`pay ${amount}`);
    }
    for (const { before, after, onHold } of changes) {
      expect([...paid.keys()], 'a change to a line that it never heard of').toContain(before.id);
      const ended = !after || after.state === 'CANCELED';
      if (!onHold) paid.set(before.id, ended ? 0 : after.amount);
      const word = onHold ? ' held' : after?.state === 'COMPLETE' ? ' paid' : '';
      heard.push(`${before.amount}>${ended ? (after ? 'canceled' : 'gone') : after.amount}${word}`);
    }
  }
  return { heard: heard.join(', '), shop: [...paid.values()].reduce((a, b) => a + b, 0) };
}

const FAILS = { token: 'tok_first_refund_fails' };

// Each row: what happens, what the shop hears, and what the shop and we have paid in the end.
const LIVES = {
  'the amount is lowered': {
    async live(it) {
      await it.create('SUBMITTED', external(100));
      await it.lines({ id: 'a', amount: 8 });
    },
    ends: ['pay 100, 100>8', 8, 0],
  },
  'it is changed to a type that we pay, in every disguise': {
    async live(it) {
      await it.create('SUBMITTED', external(100));
      await it.refused([it.toCard(100, { id: 'a' })]);
      await it.refused([it.toCard(100, { id: 'a', refundType: 'storeCredit' })]);
      await it.refused([it.toCard(100)]);
      await it.refused([it.toCard(8, { id: 'b' })]);
    },
    ends: ['pay 100', 100, 0],
  },
  'it is dropped while a line of ours is raised or revived': {
    async live(it) {
      await it.create('SUBMITTED', external(40), it.toCard(5, { id: 'b', state: 'CANCELED' }));
      await it.refused([{ id: 'b', state: 'INCOMPLETE' }]);
      await it.refused([{ id: 'b', state: 'INCOMPLETE', amount: 45 }]);
    },
    ends: ['pay 40', 40, 0],
  },
  'its type, its tender and its details change, and it stays theirs': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.lines({ id: 'a', refundType: 'cash' });
      await it.lines({ id: 'a', paymentGroupId: it.tenderIds[0] });
      await it.lines({ id: 'a', description: 'At the till' });
    },
    ends: ['pay 30, 30>30, 30>30, 30>30', 30, 0],
  },
  'nothing about it changes': {
    async live(it) {
      await it.put({ ...(await it.create('SUBMITTED', external(30))), notes: 'Sorry' });
      await it.lines(external(30));
    },
    ends: ['pay 30', 30, 0],
  },
  'lines are added, and it is dropped later': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.lines({ id: 'a' }, it.toCard(10, { id: 'b' }), external(5, { id: 'c' }));
      await it.lines({ id: 'b' }, { id: 'c' });
    },
    ends: ['pay 30, pay 5, 30>gone', 5, 10],
  },
  'another amount is sent without its id': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.lines(external(8));
    },
    ends: ['pay 30, pay 8, 30>gone', 8, 0],
  },
  'it is reset to a draft, edited and resubmitted': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.state('INCOMPLETE');
      await it.refused([it.toCard(30, { id: 'a' })]);
      await it.refused([it.toCard(30)]);
      const appeasementRefunds = [it.toCard(30, { id: 'a' })];
      expect(await refusal(it.agent.put('appeasements/A', { appeasementRefunds }))).toBe(
        '409 refund_handed_over appeasementRefunds[0]',
      );
      await it.lines({ id: 'a', amount: 35 });
      await it.resubmit();
    },
    ends: ['pay 30, 30>30 held, 30>35 held, 35>35', 35, 0],
  },
  'it is reset to a draft, which is deleted in the Agent API': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.state('INCOMPLETE');
      // An admin has set its amount, so no lower role may.
      await succeeded((await it.shop.staff('admin', 'agent')).delete('appeasements/A'));
    },
    ends: ['pay 30, 30>30 held, 30>gone', 0, 0],
  },
  'it is canceled and revived': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.state('CANCELED');
      await it.state('SUBMITTED');
      await it.refused([it.toCard(30, { id: 'a' })]);
    },
    ends: ['pay 30, 30>canceled, 30>30', 30, 0],
  },
  'it is canceled, and revived by way of a draft': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.state('CANCELED');
      await it.put({ state: 'INCOMPLETE', appeasementRefunds: [{ id: 'a', amount: 12 }] });
      await it.resubmit();
    },
    ends: ['pay 30, 30>canceled, 12>12', 12, 0],
  },
  'it is canceled, and revived as ours': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.lines({ id: 'a', state: 'CANCELED' });
      await it.lines(it.toCard(30, { id: 'a', state: 'INCOMPLETE' }));
    },
    ends: ['pay 30, 30>canceled', 0, 30],
  },
  'it is canceled and replaced by ours in one request': {
    async live(it) {
      await it.create('SUBMITTED', external(100));
      await it.lines({ id: 'a', state: 'CANCELED' }, it.toCard(100));
    },
    ends: ['pay 100, 100>canceled', 0, 100],
  },
  'it is completed, reopened as a refund to the card, and resubmitted': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.state('COMPLETE');
      await it.refused([it.toCard(30)], 'refund_part_locked');
      await it.put({ state: 'INCOMPLETE', appeasementRefunds: [it.toCard(30, { id: 'a' })] });
      await it.resubmit();
    },
    ends: ['pay 30, 30>30 paid, 30>30 held, 30>30', 30, 0],
  },
  'an unpaid line is added to a copy that says COMPLETE': {
    async live(it) {
      await it.create('SUBMITTED', it.toCard(10));
      const appeasementRefunds = [{ id: 'a' }, external(5, { state: 'INCOMPLETE' })];
      await it.put({ state: 'COMPLETE', appeasementRefunds });
    },
    ends: ['pay 5', 5, 10],
  },
  'it is deleted beside a line that we paid': {
    async live(it) {
      await it.create('SUBMITTED', external(30), it.toCard(10));
      await it.remove();
    },
    ends: ['pay 30, 30>gone', 0, 10],
  },
  'one that was imported as paid is corrected, canceled, revived and deleted': {
    paidBefore: { a: 30 },
    async live(it) {
      await it.create('COMPLETE', it.toCard(30));
      await it.lines({ id: 'a', amount: 25 });
      await it.state('CANCELED');
      await it.state('SUBMITTED');
      await it.remove();
    },
    ends: ['30>25 paid, 25>canceled, 25>25, 25>gone', 0, 0],
  },
  'its part is completed under /v1/refunds': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.onPart('complete');
    },
    ends: ['pay 30, 30>30 paid', 30, 0],
  },
  'its part is canceled under /v1/refunds, and we pay instead': {
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.onPart('cancel');
      await it.lines(it.toCard(30, { id: 'a', state: 'INCOMPLETE' }));
    },
    ends: ['pay 30, 30>canceled', 0, 30],
  },
  'a refund to the card fails, and becomes theirs': {
    options: FAILS,
    async live(it) {
      await it.create('SUBMITTED', it.toCard(30));
      await it.lines(external(30, { id: 'a', state: 'INCOMPLETE' }));
      await it.refused([it.toCard(30, { id: 'a' })]);
    },
    ends: ['pay 30', 30, 0],
  },
  'a refund to the card fails, and is reopened once everything is settled outside': {
    options: FAILS,
    async live(it) {
      await it.create('SUBMITTED', it.toCard(30));
      await it.allOutside(true);
      await it.lines({ id: 'a', state: 'INCOMPLETE' });
    },
    ends: ['pay 30', 30, 0],
  },
  'a refund to the card fails, and its part is retried': {
    options: FAILS,
    async live(it) {
      await it.create('SUBMITTED', it.toCard(30), external(5));
      await it.onPart('retry');
    },
    ends: ['pay 5', 5, 30],
  },
  'settling outside is switched off after the order': {
    async live(it) {
      await it.allOutside(true);
      await it.create('SUBMITTED', it.toCard(30));
      await it.lines({ id: 'a', amount: 20 });
      await it.allOutside(false);
      await it.refused([{ id: 'a', amount: 8 }]);
      await it.refused([it.toCard(8)]);
      await it.state('INCOMPLETE');
      await it.resubmit();
      await it.lines(external(8, { id: 'a' }));
    },
    ends: ['pay 30, 30>20, 20>20 held, 20>20, 20>8', 8, 0],
  },
  'a coupon is changed, and cannot become money of ours': {
    async live(it) {
      await it.create('SUBMITTED', coupon());
      await it.lines({ id: 'a', amount: 7 });
      await it.refused([it.toCard(7, { id: 'a' })]);
      await it.refused([it.toCard(7)]);
      await it.lines(external(7, { id: 'a' }));
    },
    ends: ['pay 5, 5>7, 7>7', 7, 0],
  },
  'one of two coupons is reported as given': {
    async live(it) {
      await it.create('SUBMITTED', coupon(), coupon({ amount: 6 }));
      await it.lines({ id: 'a', state: 'COMPLETE' });
    },
    ends: ['pay 5, pay 6, 5>5 paid', 11, 0],
  },
  'it is edited while it awaits a capture': {
    options: { manual: true },
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.lines({ id: 'a', amount: 8 });
      await it.onPayment('captures');
    },
    ends: ['pay 8', 8, 0],
  },
  'the capture that it awaits never comes': {
    options: { manual: true },
    async live(it) {
      await it.create('SUBMITTED', external(30));
      await it.onPayment('cancel');
    },
    ends: ['', 0, 0],
  },
  'it awaits approval, is reset, and becomes ours': {
    async live(it) {
      await it.needApproval();
      await it.create('INCOMPLETE', external(30));
      await it.resubmit();
      await it.state('INCOMPLETE');
      await it.lines(it.toCard(30, { id: 'a' }));
      await it.resubmit();
      await it.decide('approve');
    },
    ends: ['', 0, 30],
  },
  ...Object.fromEntries(
    [
      ['approve', ['pay 10, 10>10 held, 10>90 held, 90>90', 90, 0]],
      ['reject', ['pay 10, 10>10 held, 10>90 held, 90>canceled', 0, 0]],
    ].map(([action, ends]) => [
      `it is raised as a draft, and a second person has to ${action} that`,
      {
        async live(it) {
          await it.needApproval();
          await it.create('SUBMITTED', external(10));
          await it.state('INCOMPLETE');
          await it.lines({ id: 'a', amount: 90 });
          await it.resubmit();
          await it.decide(action);
        },
        ends,
      },
    ]),
  ),
};

async function expectToEnd({ options, live, ends, paidBefore = {} }, purposes) {
  const it = await scene(options);
  const endpoints = await Promise.all(purposes.map((purpose) => it.shop.endpoint(purpose)));
  await live(it);
  await expect
    .poll(async () => (await it.shop.read('/v1/events?state=pending')).data)
    .toHaveLength(0);
  const { heard, shop } = booksOf(
    endpoints.flatMap(({ requests }) => requests),
    paidBefore,
  );
  const { data: refunds } = await it.shop.read(`/v1/refunds?orderId=${it.orderId}`);
  const ours = refunds
    .flatMap(({ parts }) => parts)
    .filter(({ route, state }) => route !== 'external' && state === 'succeeded')
    .reduce((sum, { amount }) => sum + Number.parseInt(amount, 10), 0);
  expect([heard, shop, ours]).toEqual(ends);
  expect((await it.shop.attention()).filter((kind) => kind.startsWith('appeasement'))).toEqual([]);
}

describe('each line is paid once', () => {
  test.for(Object.keys(LIVES))('when %s', (name) =>
    expectToEnd(LIVES[name], ['appeasementSubmit', 'result']),
  );

  test.for([
    'the amount is lowered',
    'lines are added, and it is dropped later',
    'a refund to the card fails, and becomes theirs',
    'it is edited while it awaits a capture',
  ])('by a shop with only a result endpoint, when %s', (name) =>
    expectToEnd(LIVES[name], ['result']),
  );
});

test('scenario 34: a part that was handed over cannot go to the card, and a new amount is told', async () => {
  const it = await scene();
  const orders = await it.shop.endpoint('appeasementSubmit');
  const results = await it.shop.endpoint('result');
  await it.create('SUBMITTED', external(100));
  await it.refused([it.toCard(100, { id: 'a' })]);
  const { lastModifiedDate } = await it.lines({ id: 'a', amount: 8 });
  await expect.poll(() => [orders.requests.length, results.requests.length]).toEqual([1, 1]);
  expect(results.requests[0].body).toMatchObject({
    type: 'appeasement.changed',
    data: {
      appeasementId: 'A',
      orderId: it.orderId,
      state: 'SUBMITTED',
      deleted: false,
      lastModifiedDate,
      changes: [
        {
          before: { id: 'a', amount: 100, paidBy: 'external' },
          after: { id: 'a', amount: 8, paidBy: 'external' },
          onHold: false,
        },
      ],
    },
  });
  expect([await it.left(), await it.shop.processorBooks(it.orderId)]).toEqual([
    '92.00',
    [expect.stringMatching(/100.00$/), expect.stringMatching(/100.00$/)],
  ]);
});

describe('when no endpoint can be told', () => {
  const itemsOf = async ({ shop }) =>
    (await shop.read('/v1/attention')).data.map(({ kind, message }) => `${kind}: ${message}`);
  const toPay = (what) =>
    `appeasementToPay: No endpoint could be told to pay a refund of A: ${what}.`;
  const changed = (was, is) =>
    `appeasementChanged: No endpoint could be told that a refund of A has changed. It was ${was}, and is now ${is}.`;

  test.for([
    ['completed', (it) => it.state('COMPLETE')],
    ['completed as a part', (it) => it.onPart('complete')],
    ['canceled', (it) => it.state('CANCELED')],
    ['canceled as a part', (it) => it.onPart('cancel')],
    ['deleted', (it) => it.remove()],
  ])('the order has an item with the present amount, until the line is %s', async ([, end]) => {
    const it = await scene();
    await it.create('SUBMITTED', external(30), it.toCard(10, { state: 'CANCELED', id: 'b' }));
    expect(await itemsOf(it)).toEqual([toPay('30.00 USD as externalRefund')]);
    await it.refused([it.toCard(30, { id: 'a' })]);
    await it.lines({ id: 'a', amount: 8 });
    expect(await itemsOf(it)).toEqual([toPay('8.00 USD as externalRefund')]);
    await end(it);
    expect(await itemsOf(it)).toEqual([]);
  });

  test('a gateway, which has no words for it, counts as none, and so does a coupon get an item', async () => {
    const it = await scene();
    await it.shop.endpoint('result', undefined, {
      dialect: 'freedompay',
      secret: 'shop-key',
      merchantId: it.orderId,
    });
    await it.create('SUBMITTED', { refundType: 'coupon' });
    expect(await itemsOf(it)).toEqual([toPay('a coupon')]);
  });

  test('a change has an item, and so has the cancellation of an order that was sent', async () => {
    const it = await scene();
    await it.shop.endpoint('appeasementSubmit');
    await it.create('SUBMITTED', external(30, { refundType: 'cash' }));
    expect(await itemsOf(it)).toEqual([]);
    await it.lines({ id: 'a', amount: 8 });
    expect(await itemsOf(it)).toEqual([changed('30.00 USD as cash', '8.00 USD as cash')]);
    await it.state('CANCELED');
    expect(await itemsOf(it)).toEqual([changed('8.00 USD as cash', '8.00 USD as cash (canceled)')]);
    await it.state('SUBMITTED');
    await it.state('COMPLETE');
    await it.lines({ id: 'a', transactionNumber: 'T1' });
    expect(await itemsOf(it)).toEqual([]);
    await it.remove();
    expect(await itemsOf(it)).toEqual([changed('8.00 USD as cash (paid)', 'removed')]);
  });

  test('a cancellation has an item once a person has passed the order on', async () => {
    const it = await scene();
    await it.create('SUBMITTED', external(30));
    const [{ id }] = (await it.shop.read('/v1/attention')).data;
    await succeeded(it.shop.post(`/v1/attention/${id}/settle`, { reason: 'Told accounts' }));
    await it.state('CANCELED');
    expect(await it.shop.attention()).toEqual(['appeasementChanged']);
  });

  test('a line that nobody heard of is ordered when it is revived', async () => {
    const it = await scene();
    await it.create('SUBMITTED', external(30));
    await it.state('CANCELED');
    const { requests } = await it.shop.endpoint('appeasementSubmit');
    await it.state('SUBMITTED');
    await expect.poll(() => booksOf(requests, {})).toEqual({ heard: 'pay 30', shop: 30 });
  });
});
