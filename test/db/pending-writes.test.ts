import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { lockOrder } from '../../db/orders/orders.ts';
import { getPayment, lockPayment, updatePayment } from '../../db/payments/payments.ts';
import { gate } from '../support/server.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ worker: false });

/** With no worker, it stays as it was stored. */
async function newPayment(total = '100.00') {
  const shop = await (await stack.shop()).impatient();
  const { id, orderId } = await shop.pay(await shop.order(total), [card('tok_ok', '1'), card()]);
  return { merchantId: shop.merchantId, id, orderId };
}

const marked = (payment, mark) => ({
  ...payment,
  actionUrl: mark,
  tenders: payment.tenders.map((tender) => ({ ...tender, reference: mark })),
});
const marksOf = ({ actionUrl, tenders }) => [
  actionUrl,
  ...tenders.map(({ reference }) => reference),
];

test('a transaction reads what it has written, and of two writes to a row the later stands', async () => {
  const [ref, { database }] = [await newPayment(), stack.parts];
  const seen = await database.transaction(async (tx) => {
    const stored = await lockPayment(tx, ref);
    await updatePayment(tx, stored, marked(stored, 'first'));
    const between = await getPayment(tx, ref);
    await updatePayment(tx, between, marked(stored, 'second'));
    await updatePayment(tx, marked(stored, 'second'), marked(stored, 'third'));
    return between;
  });
  expect([marksOf(seen), marksOf(await getPayment(database, ref))]).toEqual([
    ['first', 'first', 'first'],
    ['third', 'third', 'third'],
  ]);
});

test.each(['transaction', 'dryRun'])(
  'a write that Postgres refuses fails its %s, and nothing stays',
  async (within) => {
    const [ref, { database }] = [await newPayment(), stack.parts];
    const work = database[within](async (tx) => {
      const stored = await lockPayment(tx, ref);
      const [first, second] = stored.tenders;
      const overdrawn = {
        ...marked(stored, 'lost'),
        tenders: [{ ...first, captured: second.amount }, second],
      };
      await updatePayment(tx, stored, overdrawn);
    });
    await expect(work).rejects.toMatchObject({ code: '23514' });
    expect(marksOf(await getPayment(database, ref))).toEqual([null, null, null]);
  },
);

test("whoever waits for a payment's lock gets all that its last holder wrote", async () => {
  const [ref, { database }, locked, done] = [await newPayment(), stack.parts, gate(), gate()];
  const holder = database.transaction(async (tx) => {
    await lockOrder(tx, { ...ref, id: ref.orderId });
    locked.open();
    await done.opened;
    const stored = await lockPayment(tx, ref);
    await updatePayment(tx, stored, marked(stored, 'new'));
  });
  await locked.opened;
  const waiter = database.transaction((tx) => lockPayment(tx, ref));
  const waiting = sql`select from pg_stat_activity where datname = current_database() and wait_event_type = 'Lock'`;
  await expect.poll(() => runSql(database, waiting)).toHaveLength(1);
  done.open();
  await holder;
  expect(marksOf(await waiter)).toEqual(['new', 'new', 'new']);
});

test('an amount that no float can hold comes whole with its payment', async () => {
  // 2 ** 53 + 1 cents, once the first card's dollar is taken off.
  const ref = await newPayment('90071992547410.93');
  const { database } = stack.parts;
  const loaded = [
    await getPayment(database, ref),
    await database.transaction((tx) => lockPayment(tx, ref)),
  ];
  expect(loaded.map(({ tenders }) => tenders[1].amount.toMinor())).toEqual([
    '9007199254740993',
    '9007199254740993',
  ]);
});
