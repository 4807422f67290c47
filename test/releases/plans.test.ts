import pg from 'pg';
import { expect, onTestFinished, test } from 'vitest';
import { advancePlan } from '../../services/billing/advance-plan.ts';
import { client, succeeded } from '../support/client.ts';
import { stackForTest } from '../support/stack.ts';
import { snapshot } from './snapshots.ts';
import { upgradedDatabase } from './upgraded-database.ts';

const release = snapshot('0.1.0', 'database');
const { at, encryptionKey, apiKey, ids } = release;
const ITS_PAYMENT = 'where id in (select unnest(payment_ids) from plans)';
const UNDO = `update payments set state = 'failed',
  failure = '{"code": "result_refused", "message": "Refused."}' ${ITS_PAYMENT}`;

/** The shop of 0.1.0, whose monthly membership of 5 has been paid once. */
async function upgraded(...changes) {
  const databaseUrl = await upgradedDatabase(
    release,
    `update payments set result_required = true ${ITS_PAYMENT}`,
    ...changes,
  );
  const database = new pg.Client(databaseUrl);
  await database.connect();
  onTestFinished(() => database.end());
  const stack = await stackForTest({ worker: false, databaseUrl, encryptionKey });
  stack.offsetMs = at - Date.now();
  const shop = client(stack.apiUrl, apiKey);
  const [{ merchant_id: merchantId }] = (await database.query('select * from plans')).rows;
  async function advance(date = at) {
    const ref = { merchantId, id: ids.plan };
    await stack.parts.database.transaction((tx) => advancePlan(tx, ref, new Date(date).getTime()));
    return shop.read(`/v1/plans/${ids.plan}`);
  }
  return { database, shop, advance };
}

test("a plan of 0.1.0 keeps its price and its UTC dates, whatever the shop's zone", async () => {
  const { database, shop, advance } = await upgraded(
    "update plans set created_at = '2027-02-28T23:00Z', next_at = '2027-03-28T23:00Z'",
    'update orders set discount = 200, total = 300 where id in (select order_id from plans)',
  );
  await succeeded(shop.put('/v1/settings', { timeZone: 'Asia/Tokyo' }));
  expect(await advance()).toMatchObject({ timeZone: 'UTC', nextAt: '2027-03-28T23:00:00.000Z' });
  const { paymentIds } = await advance('2027-03-28T23:00Z');
  expect(await shop.read(`/v1/payments/${paymentIds[1]}`)).toMatchObject({ amount: '3.00' });
  await database.query("update payments set state = 'captured' where id = $1", [paymentIds[1]]);
  expect(await advance()).toMatchObject({ paid: 2, nextAt: '2027-04-28T23:00:00.000Z' });
  expect(
    await succeeded(shop.put(`/v1/plans/${ids.plan}`, { timeZone: 'Asia/Tokyo' })),
  ).toMatchObject({ nextAt: '2027-04-30T23:00:00.000Z' });
});

test('a charge that was undone before the upgrade is not made again', async () => {
  const { advance } = await upgraded(UNDO);
  expect(await advance()).toMatchObject({ paid: 1, nextAt: '2027-01-20T07:50:20.956Z' });
});

test('a charge of 0.1.0 that is undone after the upgrade counts as unpaid', async () => {
  const { database, advance } = await upgraded();
  // A process of 0.1.0 that is still running writes back the new columns as its driver read them.
  const [{ charges }] = (await database.query('select charges from plans')).rows;
  await database.query('update plans set charges = $1', [charges]);
  await database.query(UNDO);
  expect(await advance()).toMatchObject({ state: 'active', paid: 0 });
});
