import { readFile } from 'node:fs/promises';
import { setTimeout as pause } from 'node:timers/promises';
import { NativeConnection, Worker } from '@temporalio/worker';
import { expect, inject, onTestFinished, test } from 'vitest';
import { DAY_MS, MINUTE_MS } from '../../core/time.ts';
import { installRuntime } from '../../worker/index.ts';
import { refusal, succeeded } from '../support/client.ts';
import { card, unique } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

const linesOf = (...prices) =>
  prices.map((unitPrice, index) => ({ id: `l${index}`, name: 'Club', quantity: 1, unitPrice }));

/** `control.declines` makes the bank decline, and `control.undoes` makes results go undelivered. */
async function scene(delivery = {}) {
  const stack = await stackForTest({ timeSkipping: true });
  const shop = await stack.shop();
  const control = { declines: false, undoes: () => false };
  const bank = await shop.meddleWithProcessor(({ type, requestId }, forward) =>
    control.declines && type === 'authorization'
      ? { body: { requestId, status: 'REJECT', reasonCode: 'DECLINED' } }
      : forward(),
  );
  const merchant = await shop.endpoint(
    'result',
    ({ body }) =>
      body.type === 'payment.captured' && control.undoes(body.data.payment) ? 500 : 204,
    { scheduleSeconds: [0], ...delivery },
  );
  const { customerId, sourceId } = await shop.savedCard();

  /** Each authorization's amount, who initiated it, and which earlier one it refers to. */
  const charges = () =>
    bank.requests
      .filter(({ path }) => path.endsWith('authorization'))
      .map(({ body }) => body)
      .map(({ amount, subsequentAuth, subsequentAuthTransactionID: id }, _, all) => {
        const first = id ? ` after ${all.findIndex((it) => `sbx_${it.requestId}` === id)}` : '';
        return `${amount} by ${subsequentAuth === 'Y' ? 'shop' : 'customer'}${first}`;
      });
  const events = () => merchant.requests.map(({ body }) => body).filter(({ data }) => data.plan);

  async function subscribe(terms = {}, order = {}) {
    const body = { currency: 'USD', customerId, lines: linesOf('20'), ...order };
    const { id: orderId } = await succeeded(shop.put(`/v1/orders/${unique('o')}`, body));
    const request = { kind: 'membership', interval: 'week', orderId, sourceId, ...terms };
    const started = await succeeded(shop.post('/v1/plans', request));
    const path = `/v1/plans/${started.id}`;
    const read = () => shop.read(path);
    const becomes = (expected) => expect.poll(read).toMatchObject(expected);
    return {
      ...started,
      request,
      read,
      becomes,
      change: (changes) => shop.put(path, changes),
      edit: (changes) => shop.put(`/v1/orders/${orderId}`, { ...body, ...changes }),
      /** Goes to the next date, and waits until the plan has another or has ended. */
      async next() {
        const { nextAt } = await read();
        await stack.skip(Date.parse(nextAt) - stack.now() + MINUTE_MS);
        await expect
          .poll(read)
          .toSatisfy((it) => it.state !== 'active' || ![null, nextAt].includes(it.nextAt));
        return read();
      },
    };
  }

  async function anotherCard() {
    const source = { type: 'creditCard', currency: 'USD', token: 'tok_ok' };
    const { id } = await succeeded(shop.post('/v1/sources', source));
    await succeeded(shop.post(`/v1/customers/${customerId}/sources/${id}`));
    return id;
  }

  const told = (...types) =>
    expect
      .poll(() =>
        events()
          .map(({ type }) => type)
          .sort(),
      )
      .toEqual(types.map((it) => `plan.${it}`));
  const daysTo = ({ nextAt }) => Math.round((Date.parse(nextAt) - stack.now()) / DAY_MS);
  return {
    stack,
    shop,
    control,
    customerId,
    charges,
    events,
    told,
    daysTo,
    subscribe,
    anotherCard,
  };
}

test('37: a membership of 20 renews at 20 after a coupon of 15 that is not to repeat', async () => {
  const { shop, charges, subscribe } = await scene();
  const lines = [{ ...linesOf('20')[0], discount: '5' }];
  const plan = await subscribe({ repeatDiscount: false }, { lines, discount: '10' });
  await plan.next();
  expect(await shop.read(`/v1/orders/${plan.id}-2`)).toMatchObject({
    total: '20.00',
    paid: '20.00',
  });
  await succeeded(plan.change({ repeatDiscount: true }));
  await plan.next();
  expect(charges()).toEqual(['500 by customer', '2000 by shop after 0', '500 by shop after 0']);
});

test('37: a membership of 20 renews at 20 after a free period, in which no bank is called', async () => {
  const { charges, told, subscribe } = await scene();
  const plan = await subscribe({ count: 3 }, { discount: '20' });
  expect(plan).toMatchObject({ state: 'active', repeatDiscount: false, paid: 1, paymentIds: [] });
  expect(charges()).toEqual([]);
  await plan.next();
  expect((await plan.next()).state).toBe('completed');
  expect(charges()).toEqual(['2000 by shop', '2000 by shop after 0']);
  await told('completed');
  expect(await refusal(plan.change({ price: '5' }))).toBe('409 plan_ended');
});

test("38: a monthly plan begun on 1 March in Tokyo, the shop's zone, is next on 1 April there", async () => {
  const { stack, shop, subscribe } = await scene();
  const year = stack.now().getUTCFullYear() + 2;
  const inTokyo = (day) => new Date(`${year}-${day}T08:00+09:00`);
  const hourOf = (date) => new Date(date).toISOString().slice(0, 13);
  await stack.skip(inTokyo('03-01') - stack.now());
  const earlier = await subscribe({ interval: 'month' });
  await succeeded(shop.put('/v1/settings', { timeZone: 'Asia/Tokyo' }));
  const plan = await subscribe({ interval: 'month' });
  expect([plan.timeZone, hourOf(plan.nextAt)]).toEqual(['Asia/Tokyo', hourOf(inTokyo('04-01'))]);

  expect(await earlier.read()).toMatchObject({ timeZone: 'UTC', nextAt: earlier.nextAt });
  const moved = await succeeded(earlier.change({ timeZone: 'Asia/Tokyo' }));
  expect([earlier, moved].map(({ nextAt }) => hourOf(nextAt) === hourOf(plan.nextAt))).toEqual([
    false,
    true,
  ]);
  expect(hourOf((await plan.next()).nextAt)).toBe(hourOf(inTokyo('05-01')));
});

test('a new card, price and date make no charge, and hold for the later ones', async () => {
  const { stack, charges, daysTo, subscribe, anotherCard } = await scene();
  const plan = await subscribe();
  const nextAt = new Date(stack.now().getTime() + 3 * DAY_MS).toISOString();
  const change = { sourceId: await anotherCard(), price: '25.00', nextAt };
  expect(await succeeded(plan.change(change))).toMatchObject({ ...change, paid: 1 });
  await stack.skip(3 * DAY_MS - MINUTE_MS);
  expect(charges()).toEqual(['2000 by customer']);
  expect(daysTo(await plan.next())).toBe(7);
  await succeeded(plan.edit({ lines: linesOf('20', '10') }));
  await plan.next();
  await succeeded(plan.change({ price: null }));
  await plan.next();
  expect(charges().slice(1)).toEqual([
    '2500 by shop',
    '2500 by shop after 1',
    '3000 by shop after 1',
  ]);
});

test('a plan that failed for its card is revived weeks later, with one charge at the new price', async () => {
  const { stack, shop, control, charges, events, told, daysTo, subscribe, anotherCard } =
    await scene();
  const plan = await subscribe();
  control.declines = true;
  for (const state of ['active', 'active', 'failed']) expect((await plan.next()).state).toBe(state);
  await told('charge_failed', 'charge_failed', 'charge_failed', 'failed');
  expect(events()[0].data.plan).toMatchObject({ id: plan.id, failure: { code: 'card_declined' } });
  expect(await shop.attention()).toEqual(['billingFailed']);
  await stack.workflow(`plan:${plan.id}`).result();

  control.declines = false;
  await stack.skip(40 * DAY_MS);
  const revived = await succeeded(plan.change({ sourceId: await anotherCard(), price: '18' }));
  expect([revived.state, daysTo(revived), await shop.attention()]).toEqual(['active', 1, []]);
  const paid = await plan.next();
  expect([paid.paid, paid.failure, daysTo(paid)]).toEqual([2, null, 7]);
  expect(charges().slice(4)).toEqual(['1800 by shop']);
});

test('instalments go on with a new card on a closed order, after the old one is detached', async () => {
  const { shop, customerId, charges, told, subscribe, anotherCard } = await scene();
  const plan = await subscribe({ kind: 'instalments', count: 2 });
  await succeeded(plan.edit({ state: 'closed' }));
  await shop.delete(`/v1/customers/${customerId}/sources/${plan.sourceId}`);
  expect((await plan.next()).failure.code).toBe('source_not_chargeable');
  await succeeded(plan.change({ sourceId: await anotherCard() }));
  await plan.next();
  expect(charges()).toEqual(['1000 by customer', '1000 by shop']);
  await told('charge_failed', 'completed');
});

test('a failed plan is not revived beside another, nor once it is canceled', async () => {
  const { shop, control, told, subscribe } = await scene();
  control.declines = true;
  const plan = await subscribe({ kind: 'instalments', count: 2 });
  expect([plan.state, await shop.attention()]).toEqual(['failed', []]);
  control.declines = false;
  await succeeded(shop.post('/v1/plans', plan.request));
  const revive = () => refusal(plan.change({ sourceId: plan.sourceId }));
  expect(await revive()).toBe('409 order_has_plan');
  for (const _ of [1, 2]) await succeeded(shop.post(`/v1/plans/${plan.id}/cancel`));
  expect(await revive()).toBe('409 plan_ended');
  await told('canceled', 'charge_failed', 'failed');
});

test('bad terms are refused by name', async () => {
  const { stack, shop, customerId, subscribe } = await scene();
  const membership = await subscribe({}, { discount: '20' });
  const instalments = await subscribe({ kind: 'instalments', count: 2 });
  const guests = await subscribe({}, { customerId: null });
  const { sourceId: foreign } = await shop.savedCard();
  const source = { type: 'creditCard', currency: 'USD', token: 'tok_ok' };
  const { id: unsaved } = await succeeded(shop.post('/v1/sources', source));
  const start = async (total, terms, order) =>
    shop.post('/v1/plans', {
      ...membership.request,
      orderId: await shop.order(total, { customerId, ...order }),
      ...terms,
    });
  const before = await membership.read();
  for (const [request, expected] of [
    [() => instalments.change({ price: '5' }), '400 invalid_request price'],
    [() => instalments.change({ repeatDiscount: false }), '400 invalid_request repeatDiscount'],
    [() => membership.change({ price: '0' }), '400 invalid_amount price'],
    [() => membership.change({ price: '1.005' }), '400 invalid_amount price'],
    [() => membership.change({ repeatDiscount: true }), '400 invalid_request price'],
    [() => membership.change({ nextAt: stack.now().toISOString() }), '400 invalid_request nextAt'],
    [() => membership.change({ nextAt: '2999-01-01T00:00:00Z' }), '400 invalid_request nextAt'],
    [() => membership.change({ timeZone: 'Asia/Tokio' }), '400 invalid_request timeZone'],
    [() => membership.change({ sourceId: unsaved }), '409 source_not_reusable sourceId'],
    [() => membership.change({ sourceId: foreign }), '400 account_of_another_customer sourceId'],
    [() => guests.change({ sourceId: foreign }), '400 account_of_another_customer sourceId'],
    [() => membership.edit({ currency: 'EUR' }), '409 order_in_use currency'],
    [
      async () => membership.edit({ customerId: await shop.customer() }),
      '409 order_in_use customerId',
    ],
    [() => shop.put('/v1/settings', { timeZone: '+09:00' }), '400 invalid_request timeZone'],
    [() => shop.post('/v1/plans', membership.request), '409 nothing_due orderId'],
    [() => start('0'), '400 invalid_request price'],
    [
      () => start('0', { price: '9', sourceId: foreign }),
      '400 account_of_another_customer sourceId',
    ],
    [() => start('0', { price: '9' }, { state: 'canceled' }), '409 order_not_payable orderId'],
    [() => start('0', { kind: 'instalments', count: 2 }), '409 nothing_due orderId'],
  ])
    expect(await refusal(request()), String(request)).toBe(expected);
  expect(await membership.read()).toEqual(before);
  expect(await succeeded(start('0', { price: '9' }))).toMatchObject({ price: '9.00', paid: 1 });
});

test('the first instalment is undone after the plan has completed, and is charged again', async () => {
  const { stack, shop, control, charges, told, subscribe } = await scene({
    required: true,
    scheduleSeconds: [0, 2 * 86_400],
  });
  control.undoes = ({ amount }) => amount === '10.01';
  const terms = { kind: 'instalments', count: 2, interval: 'day' };
  const plan = await subscribe(terms, { lines: linesOf('20.01') });
  expect((await plan.next()).state).toBe('completed');
  await stack.workflow(`plan:${plan.id}`).result();
  await stack.skip(DAY_MS + MINUTE_MS);
  await plan.becomes({ state: 'active', paid: 1, failure: { code: 'result_undelivered' } });
  expect(await shop.attention()).toContain('billingFailed');

  control.undoes = () => false;
  expect(await plan.next()).toMatchObject({ state: 'completed', paid: 2 });
  expect(charges()).toEqual(['1001 by customer', '1000 by shop after 0', '1001 by shop after 0']);
  expect(await shop.read(`/v1/orders/${plan.orderId}`)).toMatchObject({
    due: '0.00',
    refundable: '20.01',
  });
  expect(await shop.attention()).not.toContain('billingFailed');
  await told('charge_failed', 'completed', 'completed');
});

test('a renewal whose result never arrives is charged three times, and no more', async () => {
  const { stack, shop, control, told, subscribe } = await scene({ required: true });
  control.undoes = ({ orderId }) => orderId.startsWith('plan');
  const plan = await subscribe();
  for (const [index, state] of ['active', 'active', 'failed'].entries()) {
    await plan.next();
    await plan.becomes({ state, paid: 1, paymentIds: { length: index + 2 } });
  }
  await stack.workflow(`plan:${plan.id}`).result();
  const books = async () =>
    (await shop.processorBooks(`${plan.id}-2`)).filter((it) => !/^auth/.test(it));
  await expect.poll(books).toHaveLength(6);
  expect(await shop.read(`/v1/orders/${plan.id}-2`)).toMatchObject({
    due: '20.00',
    refundable: '0.00',
  });
  await told('charge_failed', 'charge_failed', 'charge_failed', 'failed');
});

test.each([
  ['falls', ['30', '15'], ['3000', '1500'], '0.00'],
  ['falls to what is paid', ['30'], ['3000'], '0.00'],
  ['rises', ['30', '60', '10'], ['3000', '3000', '3000'], '10.00'],
])('instalments on an order whose total %s', async (_, prices, amounts, due) => {
  const { shop, charges, told, subscribe } = await scene();
  const plan = await subscribe({ kind: 'instalments', count: 3 }, { lines: linesOf('30', '60') });
  await succeeded(plan.edit({ lines: linesOf(...prices) }));
  while ((await plan.next()).state === 'active');
  expect(charges().map((it) => it.split(' ')[0])).toEqual(amounts);
  expect(await shop.read(`/v1/orders/${plan.orderId}`)).toMatchObject({ due });
  await told('completed');
});

test('cancelling the first order cancels its plan at once', async () => {
  const { stack, told, subscribe } = await scene();
  const plan = await subscribe();
  await succeeded(plan.edit({ state: 'canceled' }));
  expect(await plan.read()).toMatchObject({ state: 'canceled', nextAt: null });
  await stack.workflow(`plan:${plan.id}`).result();
  await told('canceled');
});

test("the first order's hold does not stop a renewal", async () => {
  const { shop, customerId, subscribe } = await scene();
  const { request } = await subscribe();
  const orderId = await shop.order('20', { customerId });
  await shop.pay(orderId, [card('tok_fraud')]);
  const { id } = await succeeded(shop.post('/v1/plans', { ...request, orderId }));
  await shop.stack.skip(7 * DAY_MS + MINUTE_MS);
  await expect.poll(() => shop.read(`/v1/plans/${id}`)).toMatchObject({ paid: 2 });
  const holdOf = async (order) => (await shop.read(`/v1/orders/${order}`)).hold;
  expect([await holdOf(orderId), await holdOf(`${id}-2`)]).toEqual([expect.anything(), null]);
});

test('a workflow that is woken during its last step looks again', async () => {
  const stack = await stackForTest({ worker: false });
  installRuntime(stack.parts.log);
  const { address, taskQueue } = stack.wiring.temporal;
  const connection = await NativeConnection.connect({ address });
  onTestFinished(() => connection.close());
  const workflowId = unique('plan');
  let looks = 0;
  async function advancePlan() {
    looks += 1;
    if (looks > 1) return 'over';
    await stack.workflow(workflowId).signal('wake');
    // Longer than a workflow task, so that the signal is in the history before the step's result.
    await pause(3000);
    return 'over';
  }
  const code = await readFile(inject('servers').bundlePath, 'utf8');
  const worker = await Worker.create({
    connection,
    taskQueue,
    workflowBundle: { code },
    activities: { advancePlan },
  });
  const options = { workflowId, taskQueue, args: [{}], workflowTaskTimeout: 2000 };
  await worker.runUntil(stack.temporal.workflow.execute('plan', options));
  expect(looks).toBe(2);
});
