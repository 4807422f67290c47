import { describe, expect, test } from 'vitest';
import { client, refusal, succeeded } from '../support/client.ts';
import { external, openDesk, states } from '../support/desk.ts';
import { line } from '../support/order-life.ts';
import { from } from '../support/shop.ts';
import { useStack } from '../support/stack.ts';
import { visitor } from '../support/visitor.ts';

const stack = useStack();
const covers = [
  'appeasement',
  'adminAppeasement',
  'coupon',
  'returnCorrection',
  'advanceRefund',
  'refund',
  'issuedValue',
];
const plain = (kind, amount, details) => ({ kind, amount, currency: 'USD', ...details });
const covering = (kind, amount, details) => plain(kind, amount, { covers, ...details });

/** A paid order of four cups at 50, with shipping of 12. */
async function scene(...policies) {
  const order = { lines: [line('cup', '50', { quantity: 4 })], shipping: '12' };
  const desk = await openDesk(stack, { order });
  const { shop, orderId, admin, supervisor } = desk;
  await succeeded(
    admin.post('appeasementTypes', { id: 'gift', displayName: 'Gift', isOrderRequired: false }),
  );
  await succeeded(admin.put('appeasementPolicies', { policies }));
  return {
    ...desk,
    boss: await shop.staff('admin', 'agent'),
    async openReturn(quantityToReturn = 1) {
      const returnItems = [{ commerceItemId: 'cup', quantityToReturn }];
      const { id } = await succeeded(desk.agent.post('returnRequests', { orderId, returnItems }));
      return `returnRequests/${id}`;
    },
    adjust: (path, amounts, who = supervisor) =>
      who.put(path, { op: 'adjustRefundAmounts', ...amounts }),
    withoutOrder: (amount, currencyCode, details) =>
      desk.submit([external(amount, { currencyCode })], {
        orderId: undefined,
        type: 'gift',
        ...details,
      }),
    paidBack: async () => (await shop.processorBooks(orderId)).slice(2),
    async application() {
      const form = new URLSearchParams({ grant_type: 'client_credentials' });
      const { access_token } = await succeeded(shop.post('/ccadmin/v1/login', form));
      return client(`${stack.apiUrl}/ccadmin/v1/`, access_token);
    },
  };
}

const leftBy = async (request) => (await request).body.left;
const stateOf = async (request) => (await succeeded(request)).state;
const received = (quantityReceived) => ({
  op: 'receiveReturns',
  returnItems: [{ commerceItemId: 'cup', quantityReceived }],
});

describe('one limit', () => {
  test('adds up every way of giving, also what is not paid yet', async () => {
    const desk = await scene(covering('perCustomer', 80));
    const { boss, orderId, customerId } = desk;
    const credit = (amount) =>
      boss.post('concessions/credits', { customerId, amount, currency: 'USD', reason: 'Sorry' });
    await succeeded(desk.submit([external(1)]));
    await succeeded(desk.import('SUBMITTED', [external(2)]));
    await succeeded(desk.submit([{ refundType: 'coupon', amount: 4 }]));
    await succeeded(
      desk.adjust(await desk.openReturn(), { otherRefund: 5, actualShippingRefund: 6 }),
    );
    await succeeded(boss.post('concessions/refunds', { orderId, amount: 16 }));
    await succeeded(credit(32));
    // 1 + 2 + 4 + (5 + 6 − 3) + 16 + 32 = 63
    expect(await leftBy(credit('17.01'))).toBe('17.00');
    expect(
      await leftBy(desk.supervisor.put(await desk.openReturn(), { op: 'initiateRefund' })),
    ).toBe('17.00');
    expect(await leftBy(desk.import('COMPLETE', [external(18)]))).toBe('17.00');
    const { data } = await desk.shop.read(`/v1/accounts?customerId=${customerId}`);
    expect([data.map(({ balance }) => balance), await desk.paidBack()]).toEqual([
      ['32.00'],
      ['return 16.00'],
    ]);
  });

  test('is not dodged by splitting an amount or a return, even at once', async () => {
    const desk = await scene(covering('perAppeasement', 25));
    const returns = [await desk.openReturn(), await desk.openReturn(), await desk.openReturn()];
    const answers = await Promise.all([
      ...returns.map((path) => desk.adjust(path, { otherRefund: 10 })),
      ...returns.map(() => desk.submit([external(10)])),
    ]);
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 200, 409, 409, 409, 409]);
  });

  test('is not dodged by naming another agent or an old date in the Admin API', async () => {
    const desk = await scene(covering('perAgentPerDay', 25));
    const disguise = { agentId: 'someone', submittedDate: '2020-01-01T00:00:00Z' };
    await succeeded(desk.import('SUBMITTED', [external(20)], disguise));
    expect(await leftBy(desk.import('SUBMITTED', [external(20)], disguise))).toBe('5.00');
  });

  test('is not dodged by giving to another customer, or as another type, and moving it over', async () => {
    const desk = await scene(
      covering('perCustomer', 50),
      covering('perAppeasement', 5, { types: ['order'] }),
    );
    const change = ({ id }, changes) => desk.admin.put(`appeasements/${id}`, changes);
    const own = await succeeded(desk.submit([external(40)], { type: 'gift' }));
    const other = await succeeded(
      desk.withoutOrder(11, 'USD', { profileId: await desk.shop.customer() }),
    );
    expect(await leftBy(change(other, { profileId: desk.customerId }))).toBe('10.00');
    expect(await leftBy(change(own, { type: 'order' }))).toBe('5.00');
    await succeeded(change(other, { profileId: await desk.shop.customer() }));
  });

  test('gets back what is lowered or canceled, and an advance once the goods are there', async () => {
    const desk = await scene(covering('perAgentPerDay', 60));
    const left = () => leftBy(desk.submit([external(61)]));
    const [first, second] = [await desk.openReturn(), await desk.openReturn()];
    await succeeded(desk.adjust(first, { otherRefund: 30 }));
    await succeeded(desk.adjust(first, { otherRefund: 40 }));
    expect(await left()).toBe('20.00');
    await succeeded(desk.adjust(first, { returnFee: 15 }));
    expect(await left()).toBe('35.00');
    await succeeded(desk.supervisor.put(first, { op: 'cancel' }));
    await succeeded(desk.supervisor.put(second, { op: 'initiateRefund' }));
    expect(await left()).toBe('7.00');
    await succeeded(desk.agent.put(second, received(1)));
    expect(await left()).toBe('60.00');
    await succeeded(desk.agent.put(second, received(0)));
    expect(await left()).toBe('7.00');
  });

  test('leaves alone what is owed, and what an application does', async () => {
    const desk = await scene(covering('perCustomer', 1));
    const path = await desk.openReturn();
    await succeeded(desk.agent.put(path, received(1)));
    await succeeded(desk.agent.put(path, { op: 'initiateRefund' }));
    await succeeded(desk.shop.refund(desk.orderId, '9'));
    const appeasement = {
      orderId: desk.orderId,
      state: 'SUBMITTED',
      appeasementRefunds: [desk.toCard(7)],
    };
    await succeeded((await desk.application()).post('appeasements', appeasement));
    expect(await desk.paidBack()).toEqual(['return 53.00', 'return 9.00', 'return 7.00']);
  });
});

describe("a policy in 0.1.0's shape", () => {
  test('measures appeasements of the Agent API alone, and nothing else', async () => {
    const desk = await scene(plain('perAppeasement', 10), plain('approvalAbove', 10));
    for (const _ of [1, 2]) expect(await stateOf(desk.submit([external(10)]))).toBe('SUBMITTED');
    expect(await stateOf(desk.import('SUBMITTED', [external(11)]))).toBe('SUBMITTED');
    const path = await desk.openReturn();
    await succeeded(desk.adjust(path, { otherRefund: 20 }));
    expect(
      (await succeeded(desk.supervisor.put(path, { op: 'initiateRefund' }))).returnRequestStatus,
    ).toBe('COMPLETE');
  });

  test('sends an appeasement with no order, in a currency that none names, for approval', async () => {
    const desk = await scene(plain('perAppeasement', 10));
    expect([
      await stateOf(desk.withoutOrder(10, 'USD')),
      await stateOf(desk.withoutOrder(90_000, 'EUR')),
    ]).toEqual(['SUBMITTED', 'PENDING_APPROVAL']);
  });
});

describe('approval', () => {
  test('is not for whoever drafted or changed it', async () => {
    const desk = await scene(plain('approvalAbove', 10));
    const [editor, third] = [await desk.colleague(), await desk.colleague()];
    const { id } = await succeeded(
      desk.supervisor.post('appeasements', {
        orderId: desk.orderId,
        appeasementRefunds: [external(5)],
      }),
    );
    await succeeded(editor.put(`appeasements/${id}`, { appeasementRefunds: [external(50)] }));
    await succeeded(desk.boss.post('appeasements/submit', { id }));
    for (const maker of [desk.supervisor, editor, desk.boss])
      expect(await refusal(maker.post(`appeasements/${id}/approve`))).toBe(
        '403 second_person_required',
      );
    expect(await stateOf(third.post(`appeasements/${id}/approve`))).toBe('SUBMITTED');
  });

  test('is not got round by a reset in the Admin API, or by reviving what was rejected', async () => {
    const desk = await scene(plain('approvalAbove', 10));
    const path = `appeasements/${(await succeeded(desk.submit([desk.toCard(50)]))).id}`;
    const application = await desk.application();
    await succeeded(application.put(path, { state: 'INCOMPLETE' }));
    expect(await stateOf(application.put(path, { state: 'SUBMITTED' }))).toBe('PENDING_APPROVAL');
    await succeeded(desk.boss.post(`${path}/reject`));
    expect(await refusal(desk.admin.put(path, { state: 'COMPLETE' }))).toBe(
      '409 approval_required state',
    );
    expect(await stateOf(desk.admin.put(path, { state: 'SUBMITTED' }))).toBe('PENDING_APPROVAL');
    expect(await desk.paidBack()).toEqual([]);
  });

  test('is needed again for more than was approved, and the outside system is told to wait', async () => {
    const desk = await scene(plain('approvalAbove', 10));
    const { requests } = await desk.shop.endpoint('result');
    const { id, appeasementRefunds } = await succeeded(desk.submit([external(50)]));
    const path = `appeasements/${id}`;
    const change = (amount) =>
      desk.admin.put(path, { appeasementRefunds: [{ id: appeasementRefunds[0].id, amount }] });
    await succeeded(desk.boss.post(`${path}/approve`));
    expect(await stateOf(change(40))).toBe('SUBMITTED');
    expect(await succeeded(change(150))).toMatchObject({
      state: 'PENDING_APPROVAL',
      approvedBy: null,
    });
    await expect
      .poll(() =>
        requests
          .flatMap(({ body }) => body.data.changes ?? [])
          .find(({ after }) => after.amount === 150),
      )
      .toMatchObject({ onHold: true });
    expect(await refusal(desk.boss.post(`${path}/approve`))).toBe('403 second_person_required');
    expect(await stateOf((await desk.colleague()).post(`${path}/approve`))).toBe('SUBMITTED');
  });

  test('is needed again after a reset, whoever submits it then', async () => {
    const desk = await scene();
    const policies = [plain('approvalAbove', 10, { agents: [desk.supervisor.username] })];
    await succeeded(desk.admin.put('appeasementPolicies', { policies }));
    const { id } = await succeeded(desk.submit([external(50)]));
    await succeeded(desk.boss.post(`appeasements/${id}/approve`));
    await succeeded(desk.admin.put(`appeasements/${id}`, { state: 'INCOMPLETE' }));
    const raised = { id, appeasementRefunds: [external(150)] };
    expect(await succeeded(desk.boss.post('appeasements/submit', raised))).toMatchObject({
      state: 'PENDING_APPROVAL',
      approvedBy: null,
    });
  });

  test('is not needed to lower or split what was approved, under other ids too', async () => {
    const desk = await scene(plain('approvalAbove', 10));
    const path = `appeasements/${(await succeeded(desk.submit([external(20)]))).id}`;
    await succeeded(desk.boss.post(`${path}/approve`));
    const replace = (state, ...amounts) =>
      desk.admin.put(path, {
        state,
        appeasementRefunds: amounts.map((it) =>
          external(it, { state: state === 'COMPLETE' ? state : 'INCOMPLETE' }),
        ),
      });
    expect(await stateOf(replace('SUBMITTED', 19))).toBe('SUBMITTED');
    expect(await refusal(replace('COMPLETE', 12, 8))).toBe('409 approval_required state');
    expect(await stateOf(replace('COMPLETE', 12, 7))).toBe('COMPLETE');
    // What was paid makes no room for paying it again.
    expect(await stateOf(replace(undefined, 18))).toBe('PENDING_APPROVAL');
  });

  test('does not pass to another customer', async () => {
    const desk = await scene(plain('approvalAbove', 10));
    const { id } = await succeeded(desk.withoutOrder(40, 'USD', { profileId: desk.customerId }));
    await succeeded(desk.boss.post(`appeasements/${id}/approve`));
    const [change, profileId] = [
      (it) => desk.admin.put(`appeasements/${id}`, it),
      await desk.shop.customer(),
    ];
    expect(await refusal(change({ profileId }))).toBe('409 approval_required profileId');
    await succeeded(change({ profileId, state: 'INCOMPLETE' }));
    expect(await stateOf(change({ state: 'SUBMITTED' }))).toBe('PENDING_APPROVAL');
  });

  test('goes by the words of a coupon that has no amount', async () => {
    const desk = await scene(covering('approvalAbove', 10));
    const { id, appeasementRefunds } = await succeeded(
      desk.submit([{ refundType: 'coupon', amount: 5 }]),
    );
    const [path, second] = [`appeasements/${id}`, await desk.colleague()];
    const reword = (description, state) =>
      desk.admin.put(path, {
        appeasementRefunds: [{ id: appeasementRefunds[0].id, amount: 0, description, state }],
      });
    for (const description of ['Half off', 'All free']) {
      expect(await stateOf(reword(description))).toBe('PENDING_APPROVAL');
      expect(await refusal(desk.boss.post(`${path}/approve`))).toBe('403 second_person_required');
      await succeeded(second.post(`${path}/approve`));
    }
    expect(await stateOf(reword('Issued as FREE-17', 'COMPLETE'))).toBe('COMPLETE');
  });

  test('holds a correction back, and again when it is raised', async () => {
    const desk = await scene(covering('approvalAbove', 10));
    const path = await desk.openReturn();
    await succeeded(desk.agent.put(path, received(1)));
    const decide = async (who, action) =>
      who.post(`concessions/${(await desk.agent.read(path)).pendingApproval.id}/${action}`);
    expect(
      await succeeded(desk.adjust(path, { op: 'initiateRefund', otherRefund: 20 })),
    ).toMatchObject({
      returnRequestStatus: 'FULL_RETURN',
      refundInfo: { totalRefundAmount: 53 },
      pendingApproval: { kind: 'returnCorrection', amounts: [{ amount: '20.00' }] },
    });
    for (const op of ['initiateRefund', 'cancel'])
      expect(await refusal(desk.agent.put(path, { op }))).toBe('409 approval_pending');
    expect(await refusal(decide(desk.supervisor, 'approve'))).toBe('403 second_person_required');
    await succeeded(decide(desk.boss, 'approve'));
    await succeeded(desk.adjust(path, { otherRefund: 21 }));
    await succeeded(decide(desk.boss, 'reject'));
    await succeeded(desk.agent.put(path, { op: 'initiateRefund' }));
    expect(await desk.paidBack()).toEqual(['return 73.00']);
  });

  test('starts a refund in advance once, and is not needed when the goods come first', async () => {
    const desk = await scene(covering('approvalAbove', 10));
    const ask = async (path) =>
      (await succeeded(desk.supervisor.put(path, { op: 'initiateRefund' }))).pendingApproval;
    const [first, second] = [await desk.openReturn(), await desk.openReturn(2)];
    const [approved, overtaken] = [await ask(first), await ask(second)];
    expect(await desk.paidBack()).toEqual([]);
    const answers = await Promise.all(
      [1, 2].map(() => desk.boss.post(`concessions/${approved.id}/approve`)),
    );
    expect(answers.map(({ status }) => status).sort()).toEqual([200, 409]);
    await succeeded(desk.agent.put(second, received(2)));
    expect(await refusal(desk.boss.post(`concessions/${overtaken.id}/approve`))).toBe(
      '409 approval_not_pending',
    );
    await succeeded(desk.agent.put(second, { op: 'initiateRefund' }));
    expect(await desk.paidBack()).toEqual(['return 53.00', 'return 106.00']);
  });

  test('pays a plain refund and issues credit, within what is left by then', async () => {
    const desk = await scene(covering('approvalAbove', 10));
    const { boss, orderId, customerId, supervisor, shop } = desk;
    const refund = (amount) => succeeded(boss.post('concessions/refunds', { orderId, amount }));
    const approve = ({ id }) => supervisor.post(`concessions/${id}/approve`);
    const [first, second] = [await refund(200), await refund(20)];
    const credit = await succeeded(
      boss.post('concessions/credits', { customerId, amount: 1, currency: 'USD', reason: 'Sorry' }),
    );
    expect([first.state, credit.state, credit.subjectId, await desk.left()]).toEqual([
      'pendingApproval',
      'pendingApproval',
      null,
      '212.00',
    ]);
    await succeeded(approve(first));
    expect((await approve(second)).status).toBe(409);
    const { subjectId: id } = await succeeded(approve(credit));
    expect([await desk.paidBack(), (await shop.funds({ id })).balance]).toEqual([
      ['return 200.00'],
      '1.00',
    ]);
  });

  test('holds back a coupon whose worth cannot be measured', async () => {
    const desk = await scene(covering('perAppeasement', 10));
    const { requests } = await desk.shop.endpoint('appeasementSubmit');
    const coupon = async () =>
      `appeasements/${(await succeeded(desk.submit([{ refundType: 'coupon', description: 'Half off' }]))).id}`;
    const [first, second] = [await coupon(), await coupon()];
    expect([
      await stateOf(desk.agent.get(first)),
      (await desk.shop.read('/v1/events')).data,
    ]).toEqual(['PENDING_APPROVAL', []]);
    expect(await refusal(desk.admin.put(first, { state: 'COMPLETE' }))).toBe(
      '409 approval_pending',
    );
    expect(states(await succeeded(desk.boss.post(`${first}/reject`)))).toBe('CANCELED CANCELED');
    expect(states(await succeeded(desk.boss.post(`${second}/approve`)))).toBe(
      'SUBMITTED INCOMPLETE',
    );
    await expect
      .poll(() => requests.map(({ body }) => `appeasements/${body.appeasement.id}`))
      .toEqual([second]);
  });
});

describe('a lower role cannot undo', () => {
  test('the amount that a supervisor has put on a draft', async () => {
    const desk = await scene();
    const path = `appeasements/${(await desk.draft([external(90)])).id}`;
    await succeeded(desk.supervisor.put(path, { appeasementRefunds: [external(9)] }));
    expect(await refusal(desk.agent.put(path, { appeasementRefunds: [external(90)] }))).toBe(
      '403 forbidden',
    );
    expect(await refusal(desk.agent.delete(path))).toBe('403 forbidden');
    await succeeded(desk.agent.put(path, { comments: [{ comment: 'They called again' }] }));
  });

  test("an admin's fee, or what they have received", async () => {
    const desk = await scene();
    const path = await desk.openReturn(2);
    await succeeded(desk.adjust(path, { returnFee: 30 }, desk.admin));
    await succeeded(desk.admin.put(path, received(1)));
    for (const change of [{ returnFee: 0 }, { otherRefund: 30 }, { op: 'cancel' }, received(0)])
      expect(await refusal(desk.adjust(path, change))).toBe('403 forbidden');
    await succeeded(desk.agent.put(path, received(2)));
  });

  test('withheld shipping, by refunding a part and returning the rest anew', async () => {
    const desk = await scene();
    const path = await desk.openReturn(4);
    await succeeded(desk.adjust(path, { actualShippingRefund: 0 }));
    await succeeded(desk.agent.put(path, received(1)));
    expect(await refusal(desk.agent.put(path, { op: 'initiateRefund' }))).toBe('403 forbidden');
    await succeeded(desk.supervisor.put(path, { op: 'initiateRefund' }));
    expect(await desk.paidBack()).toEqual(['return 50.00']);
  });
});

test("the console refunds an order in the points that paid it, which count at the order's rate", async () => {
  const { shop, admin, customerId } = await scene(covering('perCustomer', 20));
  await succeeded(shop.put('/v1/currencies/stars', { digits: 0 }));
  await succeeded(shop.put('/v1/exchange-rates/USD/stars', { rate: 10 }));
  await succeeded(shop.put('/v1/sites/default', { name: 'Shop', allowAlternateCurrency: true }));
  await succeeded(
    admin.put('merchant/clientConfiguration', { createOrderForLoggedInAtCheckout: true }),
  );
  const stars = await shop.account('points', '1000', { currency: 'stars', customerId });
  const { orderId } = await shop.paidOrder('100', [from(stars)], { customerId });
  await succeeded(shop.put('/v1/exchange-rates/USD/stars', { rate: 50 }));
  const [browser, page] = [visitor(), `${stack.apiUrl}/console/orders/${orderId}`];
  await browser.post(`${stack.apiUrl}/console/sign-in`, shop.users.at(-1));
  const { html, field } = await browser.get(page);
  const [, refundCurrency] = html.match(/name="refundCurrency"><option value="(\w+)"/);
  const refund = (refundAmount) =>
    browser.post(page, {
      csrf: field('csrf'),
      do: 'refund',
      refundAmount,
      refundCurrency,
      refundReason: 'Late',
    });
  expect((await refund('201')).text).toContain('20.10 USD is over the limit per customer');
  await refund('200');
  expect((await shop.funds(stars)).balance).toBe('200');
});

test('two admins who add a policy at once both keep theirs', async () => {
  const { admin } = await scene(plain('perCustomer', 1));
  await Promise.all(
    [2, 3, 4].map((amount) =>
      succeeded(admin.post('appeasementPolicies', { add: [plain('perCustomer', amount)] })),
    ),
  );
  const { policies } = await succeeded(
    admin.post('appeasementPolicies', { remove: [plain('perCustomer', 1)] }),
  );
  expect(policies.map(({ amount }) => amount).sort()).toEqual(['2.00', '3.00', '4.00']);
});
