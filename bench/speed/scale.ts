import { randomInt } from 'node:crypto';
import { parseArgs } from 'node:util';
import { sql } from 'kysely';
import { listen } from '../../cli/listen.ts';
import { required } from '../../core/refusal.ts';
import { newId } from '../../db/ids.ts';
import { EXPORTS } from '../../db/reports/exports.ts';
import { copier } from './fill.ts';
import { inParallel, latencies, percentile } from './measure.ts';
import { CARD, Shop } from './shop.ts';
import { runSql } from './sql.ts';
import { benchmark, type System } from './system.ts';
import { heading, row } from './table.ts';
import { watchMemory } from './usage.ts';

const [PAYMENTS, READS] = [101, 301];
/** More than a worker has slots. */
const HUNG = 1200;

const { values } = parseArgs({
  options: {
    orders: { type: 'string', default: '100000' },
    waiting: { type: 'string', default: '5000' },
  },
});
if (!/^[1-9]\d*0$/.test(values.orders) || !/^\d+$/.test(values.waiting))
  throw new Error('--orders must be a multiple of ten, and --waiting a whole number.');

const times = <T>(count: number, make: T): T[] => Array.from({ length: count }, () => make);

/** Of calls made one at a time, after as many to warm up. */
async function medianMs(calls: (() => Promise<unknown>)[]): Promise<number> {
  return percentile((await latencies(calls, 1)).slice(calls.length / 2), 0.5);
}

async function paymentMs(shop: Shop): Promise<number> {
  const orders = await inParallel(times(2 * PAYMENTS, () => shop.order()));
  return medianMs(orders.map((id) => () => shop.pay(id, [CARD])));
}

function compare(name: string, before: number, after: number): void {
  row(name, before.toFixed(1), after.toFixed(1), (after / before).toFixed(2));
}

/** A customer, a split payment and an appeasement to both tenders: ten ledger entries. */
async function firstOrder(shop: Shop): Promise<{ orderId: string; customerId: string }> {
  const [{ api }, { token }, customerId] = [shop, await shop.asSupervisor(), newId('cus')];
  await api.call(`PUT /v1/customers/${customerId}`, { email: `${customerId}@example.com` });
  const orderId = await shop.order({ customerId });
  await shop.pay(orderId, [await shop.giftCard('30'), CARD]);
  const offer = await api.call('POST /ccagent/v1/appeasements/initiate', { orderId }, { token });
  const appeasementRefunds = offer.appeasementRefunds
    .slice(0, 2)
    .map((line: object) => ({ ...line, amount: 5 }));
  const appeasement = { orderId, reason: 'orderArrivedLate', appeasementRefunds };
  await api.call('POST /ccagent/v1/appeasements/submit', appeasement, { token });
  return { orderId, customerId };
}

async function addRareOnes(shop: Shop, orderId: string): Promise<void> {
  const draft = {
    orderId,
    reason: 'orderArrivedLate',
    appeasementRefunds: [{ refundType: 'externalRefund', amount: 1 }],
  };
  for (let made = 0; made < 5; made += 1) {
    await shop.pay(await shop.order(), [{ ...CARD, token: 'tok_declined' }], {}, 'failed');
    await shop.api.call('POST /ccagent/v1/appeasements', draft, await shop.asSupervisor());
  }
}

async function growTheDatabase(system: System, shop: Shop, orders: number): Promise<void> {
  const { orderId, customerId } = await firstOrder(shop);
  const search = (q: string): string =>
    `/ccagent/v1/appeasements?${new URLSearchParams({ q, limit: '1' })}`;
  // Each call is about a copy that is chosen by chance.
  const reads: Record<string, (n: number) => string> = {
    'For comparison, /healthz': () => '/healthz',
    'Read an order': (n) => `/v1/orders/${orderId}${n}`,
    'Payments of an order': (n) => `/v1/payments?orderId=${orderId}${n}`,
    'Payments in a rare state': () => '/v1/payments?state=failed',
    'Accounts of a customer': (n) => `/v1/accounts?customerId=${customerId}${n}`,
    'Appeasements of an order': (n) => search(`orderId eq "${orderId}${n}"`),
    'Appeasements of a customer': (n) => search(`profileId eq "${customerId}${n}"`),
    'Appeasements in a rare state': () => search('state eq "INCOMPLETE"'),
    'Appeasements in the state that all have': () => search('state eq "COMPLETE"'),
    'The same, without totalResults': () => `${search('state eq "COMPLETE"')}&totalResults=false`,
    'Console: the latest orders': () => '/console',
    'Console: by email address': (n) => `/console?q=${customerId.slice(-3)}${n}@example.com`,
    'Console: by a word that all have': () => '/console?q=example',
  };
  const page = await shop.console(system);
  const read = async (path: string): Promise<unknown> =>
    path.startsWith('/console')
      ? page(path)
      : shop.api.call(
          `GET ${path}`,
          undefined,
          path.startsWith('/ccagent') ? await shop.asSupervisor() : {},
        );
  async function timeAll(copies: number): Promise<Map<string, number>> {
    const medians = new Map([['Card payment', await paymentMs(shop)]]);
    for (const [name, pathOf] of Object.entries(reads))
      medians.set(
        name,
        await medianMs(times(2 * READS, () => read(pathOf(randomInt(1, copies + 1))))),
      );
    return medians;
  }
  const copy = await copier(system.database);
  await addRareOnes(shop, orderId);
  await copy(1, orders / 10);
  const small = await timeAll(orders / 10);
  await copy(orders / 10 + 1, orders);
  heading('Median, ms', `${orders / 10} orders`, `${orders} orders`, 'Ratio');
  for (const [name, ms] of await timeAll(orders)) compare(name, small.get(name) ?? Number.NaN, ms);
}

async function readItAll(system: System, shop: Shop): Promise<void> {
  const [entries] = await runSql(
    system.database,
    sql<{ count: string }>`select count(*) from entries`,
  );
  const { count } = required(entries, 'count');
  heading(`With ${count} entries`, 'Seconds', "The API's peak, MB");
  async function watched(work: () => Promise<string>): Promise<void> {
    const [peakMb, start] = [watchMemory(system.pids.api), performance.now()];
    row(await work(), ((performance.now() - start) / 1000).toFixed(1), peakMb());
  }
  await watched(async () => {
    const { problems } = await shop.api.call('GET /v1/ledger/check');
    if (problems.length > 0) throw new Error(`The ledger is wrong: ${problems[0].message}`);
    return 'The ledger check';
  });
  const page = await shop.console(system);
  for (const name of Object.keys(EXPORTS))
    await watched(async () => {
      const megabytes = (await page(`/console/ledger/${name}`)) / 2 ** 20;
      return `Export of ${name}, ${megabytes.toFixed(0)} MB`;
    });
}

async function crowdTheWorker(system: System, shop: Shop, waiting: number): Promise<void> {
  const other = await Shop.open(system);
  const gift = await other.giftCard(`${HUNG + waiting}00`);
  const calm = await paymentMs(shop);
  heading('Card payment, median ms', 'Without', 'With', 'Ratio');

  const silent = await listen(0);
  const answers: (() => void)[] = [];
  silent.serve({
    fetch: () =>
      new Promise((resolve) => answers.push(() => resolve(new Response(null, { status: 204 })))),
  });
  try {
    await other.api.call('PUT /v1/endpoints/result', { url: silent.url, timeoutSeconds: 60 });
    await inParallel(times(HUNG, async () => other.pay(await other.order(), [gift])));
    compare(
      `${HUNG} events for another merchant's endpoint, which hangs`,
      calm,
      await paymentMs(shop),
    );
    await other.api.call('DELETE /v1/endpoints/result');
  } finally {
    for (const answer of answers) answer();
    await silent.close();
  }

  if (waiting === 0) return;
  await inParallel(
    times(waiting, async () =>
      other.pay(await other.order(), [gift], { capture: 'manual' }, 'authorized'),
    ),
  );
  compare(`${waiting} workflows waiting`, calm, await paymentMs(shop));
}

await benchmark({ workers: 1 }, async (_, system) => {
  const shop = await Shop.open(system);
  await growTheDatabase(system, shop, Number(values.orders));
  await readItAll(system, shop);
  await crowdTheWorker(system, shop, Number(values.waiting));
});
