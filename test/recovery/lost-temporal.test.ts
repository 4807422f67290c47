import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Client, Connection } from '@temporalio/client';
import { sql } from 'kysely';
import { expect, inject, test } from 'vitest';
import { Lifetime } from '../../cli/lifetime.ts';
import { freePort } from '../../cli/listen.ts';
import { startTemporal } from '../../cli/servers/temporal.ts';
import { connect } from '../../cli/wiring.ts';
import { wireWorker } from '../../cli/worker.ts';
import { sweepOpenWork } from '../../services/recovery/sweep-open-work.ts';
import { snapshot } from '../releases/snapshots.ts';
import { upgradedDatabase } from '../releases/upgraded-database.ts';
import { client, succeeded } from '../support/client.ts';
import { dashboardOf } from '../support/dashboard.ts';
import { card, from } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { stackForTest } from '../support/stack.ts';

const NO_SWEEP = { TENDERFLOW_SWEEP_SECONDS: '3600' };

/** A Temporal that has never heard of anything, with an API in front of it. */
async function emptyTemporal(stack) {
  const { lifetime } = stack;
  const folder = await mkdtemp(join(tmpdir(), 'tenderflow-test-'));
  lifetime.atEnd(() => rm(folder, { recursive: true, force: true }));
  const { address, stop } = await startTemporal({
    folder,
    port: await freePort(),
    disposable: true,
  });
  lifetime.atEnd(stop);
  const connection = await Connection.connect({ address });
  lifetime.atEnd(() => connection.close());
  const wiring = { ...stack.wiring, temporal: { ...stack.wiring.temporal, address } };
  const code = await readFile(inject('servers').bundlePath, 'utf8');
  return {
    apiUrl: await stack.startApi(wiring),
    client: new Client({ connection }),
    parts: connect(lifetime, wiring),
    startWorker: (settings) =>
      wireWorker(lifetime, { ...wiring, settings: { ...wiring.settings, ...settings } }, { code }),
  };
}

/** Each leaves a shop with work open, says what a long outage does to its rows, and what must follow. */
const LIVES = {
  async 'an authorization that runs out'(shop) {
    const gift = await shop.account('giftCard', '30');
    const payment = await shop.pay(await shop.order(), [from(gift), card()], { capture: 'manual' });
    return {
      outage: sql`update payments set expires_at = now()`,
      see: async () => [
        await shop.paymentState(payment),
        (await shop.funds(gift)).held,
        await shop.processorBooks(payment.orderId),
      ],
      expected: [
        'canceled authorization_expired',
        '0.00',
        ['authorization 70.00', 'reversal 70.00'],
      ],
    };
  },
  async 'a verdict that never comes'(shop) {
    const { requests } = await shop.endpoint('validation', () => 202, { postponed: true });
    const payment = await shop.pay(await shop.order());
    return {
      outage: sql`update validations set deadline = now()`,
      see: async () => [await shop.paymentState(payment), requests.length],
      expected: ['failed validation_expired', 1],
    };
  },
  async 'a customer who stays at their bank'(shop) {
    const payment = await shop.pay(await shop.order(), [card('tok_redirect')]);
    return {
      outage: sql`update operations set created_at = now() - interval '2 hours'`,
      see: () => shop.paymentState(payment),
      expected: 'failed action_expired',
    };
  },
  async 'a result whose second attempt is due'(shop) {
    await shop.endpoint('result', (_, count) => (count === 1 ? 503 : 200));
    await shop.paidOrder();
    const event = async () => (await shop.read('/v1/events')).data[0];
    await expect.poll(async () => (await event()).attempts).toHaveLength(1);
    return {
      outage: sql`update calls set at = now() - interval '31 minutes'`,
      see: async () => (await event()).attempts.map(({ number, status }) => `${number} ${status}`),
      expected: ['1 503', '2 200'],
    };
  },
  async 'a required result that never gets through'(shop) {
    const { requests } = await shop.endpoint('result', () => 503, {
      required: true,
      scheduleSeconds: [0, 1800],
    });
    const payment = await shop.pay(await shop.order());
    await expect.poll(async () => (await shop.read('/v1/events')).data[0].attempts).toHaveLength(1);
    return {
      outage: sql`update calls set at = now() - interval '31 minutes'`,
      see: async () => [
        await shop.paymentState(payment),
        (await shop.processorBooks(payment.orderId)).at(-1),
        requests.filter(({ body }) => body.type === 'payment.captured').length,
      ],
      expected: ['failed result_undelivered', 'return 100.00', 2],
    };
  },
  async 'an external refund that is overdue'(shop) {
    await succeeded(
      shop.refund(await shop.order('100', { tenders: [{ type: 'cash', amount: '100' }] }), '30'),
    );
    return {
      outage: sql`update refund_parts set changed_at = now() - interval '8 days'`,
      see: () => shop.attention(),
      expected: ['refundOverdue'],
    };
  },
  async 'an appeasement that nobody approves'(shop) {
    const { orderId } = await shop.paidOrder();
    const policies = [{ kind: 'approvalAbove', amount: 20, currency: 'USD' }];
    await succeeded((await shop.staff('admin')).put('appeasementPolicies', { policies }));
    const appeasementRefunds = [{ refundType: 'externalRefund', amount: 50 }];
    await succeeded(
      (await shop.staff('supervisor')).post('appeasements/submit', { orderId, appeasementRefunds }),
    );
    return {
      outage: sql`update refund_parts set changed_at = now() - interval '8 days'`,
      see: () => shop.attention(),
      expected: ['refundOverdue'],
    };
  },
  async 'a dispute that nobody answers'(shop) {
    await dashboardOf(shop).dispute((await shop.paidOrder()).orderId);
    return {
      outage: sql`update disputes set respond_by = now()`,
      see: async () => (await shop.read('/v1/attention')).data.map(({ message }) => message),
      expected: [expect.stringContaining('was to be answered by')],
    };
  },
  async 'a source whose funds never arrive'(shop) {
    const { id } = await succeeded(
      shop.post('/v1/sources', { type: 'wireTransfer', currency: 'USD', amount: '60' }),
    );
    return {
      outage: sql`update sources set expires_at = now()`,
      see: async () => (await shop.read(`/v1/sources/${id}`)).state,
      expected: 'cancelled',
    };
  },
  async 'a membership that is due'(shop) {
    const { customerId, sourceId } = await shop.savedCard();
    const terms = { kind: 'membership', sourceId, interval: 'month' };
    const { id } = await succeeded(
      shop.post('/v1/plans', { ...terms, orderId: await shop.order('20', { customerId }) }),
    );
    const paid = async () => (await shop.read(`/v1/plans/${id}`)).paid;
    await expect.poll(paid).toBe(1);
    return { outage: sql`update plans set next_at = now()`, see: paid, expected: 2 };
  },
  async 'a checkout that is left'(shop) {
    const { id } = await succeeded(
      shop.post('/v1/checkout-sessions', { orderId: await shop.order() }),
    );
    return {
      outage: sql`update checkouts set expires_at = now()`,
      see: async () => (await shop.read(`/v1/checkout-sessions/${id}`)).state,
      expected: 'expired',
    };
  },
  async 'a reversal that the processor was down for'(shop) {
    const { id, orderId } = await shop.pay(await shop.order(), [card()], { capture: 'manual' });
    await dashboardOf(shop).fault('reversal', 'outage', 100);
    await succeeded(shop.post(`/v1/payments/${id}/cancel`));
    return {
      meanwhile: () => dashboardOf(shop).fault('reversal', 'outage', 0),
      see: () => shop.processorBooks(orderId),
      expected: ['authorization 100.00', 'reversal 100.00'],
    };
  },
  async 'what Temporal had accepted, and no worker had begun'(shop) {
    const { orderId } = await shop.paidOrder();
    const bounced = await succeeded(shop.refund(orderId, '10'));
    const wallet = await shop.account('storeCredit', '9', { cashOut: true });
    const held = () => shop.order().then((id) => shop.pay(id, [card()], { capture: 'manual' }));
    const [captured, lapsed] = [await held(), await held()];
    const made = {};
    return {
      async meanwhile() {
        const [quick, dashboard] = [await shop.impatient(), dashboardOf(shop)];
        made.payment = await quick.pay(await shop.order());
        made.gift = await quick.account('giftCard', '25');
        made.imported = await quick.order('100', { tenders: [{ type: 'cash', amount: '100' }] });
        made.payout = await succeeded(
          quick.post('/v1/payouts', { accountId: wallet.id, amount: 4, token: 'tok_ok' }),
        );
        await succeeded(quick.refund(orderId, '30'));
        await dashboard.failRefund(bounced.parts[0].reference);
        await dashboard.capture(captured.orderId);
        await dashboard.lapse(lapsed.orderId);
      },
      see: async () => [
        await shop.paymentState(made.payment),
        (await shop.funds(made.gift)).balance,
        (await shop.read(`/v1/orders/${made.imported}`)).paid,
        (await shop.funds(wallet)).balance,
        (await shop.read(`/v1/orders/${orderId}`)).refunded,
        await shop.paymentState(captured),
        (await shop.processorBooks(lapsed.orderId)).length,
      ],
      expected: ['captured', '25.00', '100.00', '5.00', '30.00', 'captured', 3],
    };
  },
};

test("when Temporal's data is lost, all open work goes on from Postgres, with the deadlines that it had", async () => {
  const stack = await stackForTest({ worker: false, env: NO_SWEEP });
  const before = new Lifetime();
  stack.lifetime.atEnd(() => before.stopAll());
  await stack.startWorker(before);
  const lives = await Promise.all(
    Object.entries(LIVES).map(async ([name, live]) => {
      const shop = await stack.shop();
      return { name, shop, ...(await live(shop)) };
    }),
  );
  const shop = await stack.shop();
  const authorized = async () => shop.pay(await shop.order(), [card()], { capture: 'manual' });
  const [toCapture, terminated] = [await authorized(), await authorized()];
  await stack.workflow(`payment:${terminated.id}`).terminate();
  await expect.poll(() => shop.attention()).toEqual(['workflowStopped']);

  await before.stopAll();
  const { database } = stack.parts;
  for (const {
    shop: { merchantId },
    outage,
    meanwhile,
  } of lives) {
    await meanwhile?.();
    if (outage) await runSql(database, sql`${outage} where merchant_id = ${merchantId}`);
  }
  await expect.poll(() => runSql(database, sql`select id from outbox`)).toEqual([]);
  const temporal = await emptyTemporal(stack);
  const statusOf = ({ id }) =>
    temporal.client.workflow
      .getHandle(`payment:${id}`)
      .describe()
      .then(
        ({ status }) => status.name,
        ({ name }) => name,
      );

  // Scenario 50: the capture's signal starts the workflow, before any sweep has run.
  const capturing = shop.via(temporal.apiUrl).post(`/v1/payments/${toCapture.id}/captures`, {});
  await expect.poll(() => statusOf(toCapture)).toBe('RUNNING');
  await temporal.startWorker({ TENDERFLOW_SWEEP_SECONDS: 1 });
  await succeeded(capturing);
  await expect.poll(() => shop.paymentState(toCapture)).toBe('captured');
  expect(await shop.processorBooks(toCapture.orderId)).toEqual([
    'authorization 100.00',
    'deposit 100.00',
  ]);

  for (const { name, see, expected } of lives)
    await expect.poll(see, { message: name }).toEqual(expected);
  // Nothing is started over and over, and what an operator terminated still waits for them.
  await expect.poll(() => sweepOpenWork(temporal.parts)).toEqual([]);
  expect(await statusOf(terminated)).toBe('WorkflowNotFoundError');

  const schedule = temporal.client.schedule.getHandle(
    `${stack.wiring.temporal.taskQueue}-daily-sync`,
  );
  await schedule.delete();
  await expect.poll(() => schedule.describe().then(({ state }) => state.paused)).toBe(false);
}, 180_000);

test('what 0.1.0 had open is started again too', async () => {
  const release = snapshot('0.1.0', 'database');
  const { at, encryptionKey, apiKey, ids } = release;
  const stack = await stackForTest({
    databaseUrl: await upgradedDatabase(release),
    encryptionKey,
    worker: false,
    env: NO_SWEEP,
  });
  stack.offsetMs = at - Date.now();
  const temporal = await emptyTemporal(stack);
  expect((await sweepOpenWork(temporal.parts)).toSorted()).toEqual([
    `checkout:${ids.checkout}`,
    `payment:${ids.payment}`,
    `plan:${ids.plan}`,
  ]);
  const shop = client(temporal.apiUrl, apiKey);
  await succeeded(shop.post(`/v1/validations/${ids.validation}`, { approved: false }));
  await temporal.startWorker();
  await expect
    .poll(() => shop.read(`/v1/payments/${ids.payment}`))
    .toMatchObject({ failure: { code: 'validation_refused' } });
});
