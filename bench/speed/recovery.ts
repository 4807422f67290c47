/** What promise 7 costs: payments beside steps that cannot succeed, and the sweep over many open rows. */

import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { sql } from 'kysely';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import type { Message } from '../../core/workflows/contracts.ts';
import { run } from '../../core/workflows/messages.ts';
import { newId } from '../../db/ids.ts';
import type { AccountInput } from '../../services/accounts/issue-value.ts';
import { issueValue } from '../../services/accounts/issue-value.ts';
import { eachAtOnce } from '../../services/recovery/each-at-once.ts';
import { sweepOpenWork } from '../../services/recovery/sweep-open-work.ts';
import { copier } from './fill.ts';
import { copyListing } from './fill-temporal.ts';
import { inParallel, latencies, percentile } from './measure.ts';
import { CARD, endsAs, once, Shop, seedShop } from './shop.ts';
import { runSql } from './sql.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { usedMs } from './usage.ts';

const { values } = parseArgs({
  options: {
    failing: { type: 'string', default: '1000' },
    open: { type: 'string', default: '100000' },
  },
});
if (!/^\d+$/.test(values.failing) || !/^\d+$/.test(values.open))
  throw new Error('--failing and --open must be whole numbers.');

const GIFT_CARD: AccountInput = {
  type: 'giftCard',
  currency: 'USD',
  amount: '5',
  customerId: null,
  active: true,
  cashOut: false,
  expiresAt: null,
};

const upTo = (count: number): number[] => Array.from({ length: count }, (_, index) => index + 1);

/** One that outlasts the API's wait is a figure to report, so it is asked for until it has ended. */
async function payToTheEnd({ api }: Shop, orderId: string): Promise<void> {
  const key = once();
  const send = (): ReturnType<typeof api.call> =>
    api.call('POST /v1/payments', { orderId, tenders: [CARD] }, key);
  let payment = await send();
  while (payment.state === 'processing') payment = await send();
  await endsAs('captured', Promise.resolve(payment));
}

/** Pays one order after another, at least 21 and until `isOver`. A payment that fails ends the run. */
async function payMeanwhile(
  shop: Shop,
  name: string,
  isOver: () => Promise<boolean>,
): Promise<void> {
  const [times, began] = [[] as number[], performance.now()];
  while (times.length < 21 || !(await isOver())) {
    const orderId = await shop.order();
    times.push(...(await latencies([() => payToTheEnd(shop, orderId)], 1)));
    await sleep(100);
  }
  const seconds = ((performance.now() - began) / 1000).toFixed(0);
  const [median, slowest] = [percentile(times, 0.5), Math.max(...times)];
  row(name, seconds, String(times.length), median.toFixed(0), slowest.toFixed(0));
}

async function failBesidePayments(system: System, shop: Shop, count: number): Promise<void> {
  const { database, vault, parts } = system;
  const haveItems = (kind: string) => async (): Promise<boolean> =>
    (await runSql(database, sql`select from attention where kind = ${kind}`)).length >= count;
  const { merchantId } = await seedShop(system);
  await inParallel(upTo(50).map(() => async () => shop.pay(await shop.order(), [CARD])));
  heading('Card payments, one at a time', 'Seconds', 'Payments', 'Median, ms', 'Slowest, ms');
  await payMeanwhile(shop, 'Alone', async () => true);

  const startAll = (messageOf: (n: number) => Message): Promise<void> =>
    eachAtOnce(upTo(count), 16, (n) => parts.temporal.send(messageOf(n)));
  await Promise.all([
    startAll(() => run('refund', { merchantId, id: newId('ref') }, 'benchmark')),
    payMeanwhile(
      shop,
      `While ${count} workflows find their rows gone`,
      haveItems('workflowOrphaned'),
    ),
  ]);

  await runSql(
    database,
    sql`alter table postings add constraint broken check (merchant_id <> ${sql.lit(merchantId)})`,
  );
  await Promise.all([
    eachAtOnce(upTo(count), 8, () =>
      database.transaction((tx) => issueValue(tx, vault, merchantId, GIFT_CARD)),
    ),
    payMeanwhile(shop, `While ${count} steps begin to fail`, haveItems('stepFailing')),
  ]);
  await sleep(60_000);
  await payMeanwhile(shop, 'A minute later, with all of them still failing', async () => true);
}

async function sweepMany(system: System, shop: Shop, count: number): Promise<void> {
  const { id } = await shop.pay(await shop.order(), [CARD], { capture: 'manual' }, 'authorized');
  const [payment] = await runSql(system.database, sql<Ref>`select merchant_id, id from payments`);
  const { merchantId } = required(payment, 'payment');
  const query = "ExecutionStatus = 'Running' AND WorkflowType = 'payment'";
  while ((await system.temporal.workflow.count(query)).count === 0) await sleep(100);
  // A copy's id is longer than ours, so its workflow is named after its merchant too.
  await copyListing(system.folder, `payment:${id}`, `payment:${merchantId}:${id}`, count);
  await (await copier(system.database))(1, count);

  heading('A sweep', 'Seconds', 'Its own CPU, s', "Temporal's CPU, s", 'In Postgres, s');
  const inPostgres = async (): Promise<number> =>
    (
      await runSql(
        system.database,
        sql<{ ms: number }>`select sum(total_exec_time) as ms from pg_stat_statements`,
      )
    )[0]?.ms ?? 0;
  const spent = async (): Promise<number[]> => [
    performance.now(),
    ...[process.pid, ...system.pids.temporal].map(usedMs),
    await inPostgres(),
  ];
  for (const name of ['The first', 'The second', 'The third']) {
    const before = await spent();
    const started = await sweepOpenWork(system.parts);
    if (started.length > 0) throw new Error(`The sweep started ${started[0]}, which was running.`);
    const seconds = (await spent()).map((ms, at) => ((ms - (before[at] ?? 0)) / 1000).toFixed(1));
    row(`${name}, of ${count} open payments`, ...seconds);
  }
}

// Each has a system of its own: the first leaves work behind that never ends.
if (Number(values.failing) > 0)
  await benchmark({ workers: 1 }, async (_, system) =>
    failBesidePayments(system, await Shop.open(system), Number(values.failing)),
  );
if (Number(values.open) > 0)
  await benchmark(
    { workers: 1, settings: { TENDERFLOW_SWEEP_SECONDS: '3600' } },
    async (_, system) => sweepMany(system, await Shop.open(system), Number(values.open)),
  );
