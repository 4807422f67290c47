import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { later, MINUTE_MS } from '../../core/time.ts';
import { wake } from '../../core/workflows/messages.ts';
import { insertionOf, outboxSize } from '../../db/client/outbox.ts';
import { succeeded } from '../support/client.ts';
import { promtool, scrape } from '../support/metrics.ts';
import { line, openOrder } from '../support/order-life.ts';
import { cableTo, gate } from '../support/server.ts';
import { card, from, unique } from '../support/shop.ts';
import { stackForTest } from '../support/stack.ts';

const NO_SWEEP = { TENDERFLOW_SWEEP_SECONDS: '3600' };

test('a namespace that does not exist fails /readyz and writes, until it is made', async () => {
  const stack = await stackForTest({ worker: false });
  const namespace = unique('ns');
  const url = await stack.startApi({ temporal: { ...stack.wiring.temporal, namespace } });
  const shop = (await stack.shop()).via(url);
  const tenders = [card()];
  for (const { status, body } of [
    await shop.get('/readyz'),
    await shop.post('/v1/payments', { orderId: await shop.order(), tenders }),
  ])
    expect([status, body.detail]).toEqual([503, expect.stringContaining('our namespace')]);
  expect((await scrape(url)).of('dependency_up')).toEqual({ postgres: '1', temporal: '0' });

  await stack.temporal.workflowService.registerNamespace({
    namespace,
    workflowExecutionRetentionPeriod: { seconds: 86_400 },
  });
  await expect.poll(async () => (await shop.get('/readyz')).status).toBe(200);
});

test('with Postgres down, a scrape says so, and reports no figure as zero', async () => {
  const stack = await stackForTest({ worker: false });
  const url = new URL(stack.wiring.databaseUrl);
  const cable = await cableTo(Number(url.port));
  url.port = cable.port;
  cable.pull();
  const metrics = await scrape(await stack.startApi({ databaseUrl: url.href }));
  expect(
    ['dependency_up', 'outbox_messages', 'oldest_open_payment_age_seconds'].map(metrics.of),
  ).toEqual([{ postgres: '0', temporal: '1' }, { '': 'NaN' }, {}]);
});

test('work that waits for a worker grows old, until one polls', async () => {
  const stack = await stackForTest({ worker: false, env: { TENDERFLOW_SWEEP_SECONDS: '1' } });
  const shop = await (await stack.shop()).impatient();
  const payment = await shop.pay(await shop.order());
  const { database } = stack.parts;
  await expect.poll(() => outboxSize(database)).toBe(0);
  await insertionOf(
    database,
    [wake('payment', { ...payment, merchantId: shop.merchantId }, 'test')],
    later(stack.now(), -5 * MINUTE_MS),
  ).execute();
  const figures = async () => {
    const metrics = await scrape(stack.apiUrl);
    const minutes = (...sample) => Math.floor(metrics.sum(...sample) / 60);
    return {
      polling: metrics.of('workers_polling'),
      payment: minutes('oldest_open_payment_age_seconds', { state: 'processing' }),
      outbox: [metrics.sum('outbox_messages'), minutes('oldest_outbox_message_age_seconds')],
      isSwept: metrics.sum('sweep_finished_timestamp_seconds') > 0,
    };
  };
  await stack.skip(20 * MINUTE_MS);
  expect(await figures()).toEqual({
    polling: { workflow: '0', activity: '0' },
    payment: 20,
    outbox: [1, 25],
    isSwept: false,
  });

  await stack.startWorker();
  const caughtUp = { payment: 0, outbox: [0, 0], isSwept: true };
  // Temporal still lists a worker that has died. By the API's clock, this one last asked 20 minutes ago.
  await expect.poll(figures).toEqual({ ...caughtUp, polling: { workflow: '0', activity: '0' } });
  stack.offsetMs = 0;
  await expect.poll(figures).toEqual({ ...caughtUp, polling: { workflow: '1', activity: '1' } });
});

test('an old authorization is young again when its capture is asked for', async () => {
  const stack = await stackForTest({ env: NO_SWEEP });
  const [shop, answered] = [await stack.shop(), gate()];
  const payment = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
  await shop.meddleWithProcessor((_, forward) => answered.opened.then(forward));
  const minutes = async () => {
    const metrics = await scrape(stack.apiUrl);
    const age = (state) => metrics.sum('oldest_open_payment_age_seconds', { state });
    return ['authorized', 'capturing'].map((state) => Math.floor(age(state) / 60));
  };
  await stack.skip(50 * MINUTE_MS);
  expect(await minutes()).toEqual([50, 0]);
  await succeeded((await shop.impatient()).post(`/v1/payments/${payment.id}/captures`, {}));
  await stack.skip(3 * MINUTE_MS);
  expect(await minutes()).toEqual([0, 3]);
  answered.open();
  await expect.poll(minutes).toEqual([0, 0]);
});

test('money held and owed is added up across merchants, exactly, in each currency', async () => {
  const stack = await stackForTest({ env: NO_SWEEP });
  const [one, other, answered] = [await stack.shop(), await stack.shop(), gate()];
  const manual = { capture: 'manual' };
  const gift = await one.account('giftCard', '0.10');
  await one.pay(await one.order('0.30'), [from(gift), card()], manual);
  const { id } = await other.pay(await other.order('100'), [card()], manual);
  await succeeded(other.post(`/v1/payments/${id}/captures`, { amount: '60', final: false }));
  await other.pay(await other.order('500', { currency: 'JPY' }), [card()], manual);

  const canceled = await openOrder(stack, [line('lamp', '18.605')], { currency: 'KWD' });
  await canceled.pay();
  await succeeded(canceled.edit({ state: 'canceled' }));

  const { orderId } = await one.paidOrder('50');
  const wallet = await one.account('storeCredit', '25', { cashOut: true });
  await one.meddleWithProcessor((_, forward) => answered.opened.then(forward));
  const hurried = await one.impatient();
  await succeeded(hurried.refund(orderId, '12.50'));
  await succeeded(
    hurried.post('/v1/payouts', { accountId: wallet.id, amount: '7', token: 'tok_ok' }),
  );

  const money = async () => ['money_held', 'money_owed'].map((await scrape(stack.apiUrl)).of);
  const held = { 'USD payment': '40.30', 'JPY payment': '500' };
  await expect.poll(money).toEqual([
    { ...held, 'USD payout': '7.00' },
    { 'KWD order': '18.605', 'USD refund': '12.50' },
  ]);
  expect(Object.keys((await canceled.debts())[0])).not.toContain('owed');

  answered.open();
  await canceled.refund('8.600');
  await expect.poll(money).toEqual([held, { 'KWD order': '10.005' }]);
  await canceled.refund('10.005');
  await expect.poll(money).toEqual([held, {}]);
});

test("an API's own calls to a processor are counted, and it serves all that the alerts read", async () => {
  const stack = await stackForTest({ worker: false });
  const shop = await stack.shop();
  await shop.savedCard();
  await shop.meddleWithProcessor(() => 401);
  const { id } = await succeeded(
    shop.post('/v1/sources', { type: 'creditCard', currency: 'USD', token: 'tok_ok' }),
  );
  await shop.post(`/v1/customers/${await shop.customer()}/sources/${id}`);
  const { text, of } = await scrape(stack.apiUrl);
  const processor = `${shop.processorId} externalPaymentService`;
  expect([of('processor_calls_total'), of('processor_call_duration_seconds_count')]).toEqual([
    {
      [`${processor} tokenize approved`]: '1',
      [`${processor} tokenize processor_credentials_refused`]: '1',
    },
    { [processor]: '2' },
  ]);

  const ours = text.split('\n').filter((it) => it.includes('tenderflow_'));
  expect(promtool(['check', 'metrics'], `${ours.join('\n')}\n`)).toEqual({ status: 0, output: '' });
  const rules = readFileSync('deploy/alerts.yml', 'utf8');
  for (const name of rules.match(/tenderflow_\w+/g))
    expect(text).toContain(`# TYPE ${name.replace(/_(count|bucket)$/, '')} `);
});
