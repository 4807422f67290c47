import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { run } from '../../core/workflows/messages.ts';
import { newId } from '../../db/ids.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** More than a worker has slots for workflow tasks. */
const MANY = Array.from({ length: 45 });

const kindsOf = async (shop) =>
  (await shop.read('/v1/attention?limit=200')).data.map(({ kind }) => kind);

test('51: workflows whose records are gone end with an attention item, and other payments go on', async () => {
  const shop = await stack.shop();
  const messages = MANY.map(() =>
    run('refund', { merchantId: shop.merchantId, id: newId('ref') }, 'test'),
  );
  await Promise.all(messages.map((message) => stack.parts.temporal.send(message)));
  await shop.paidOrder();
  for (const { workflowId } of messages)
    await expect(stack.workflow(workflowId).result()).rejects.toThrow('Workflow execution failed');
  await expect
    .poll(() => runSql(stack.parts.database, sql`select run_id from stopped_workflows`))
    .toHaveLength(MANY.length);
  expect(await kindsOf(shop)).toEqual(MANY.map(() => 'workflowOrphaned'));
});

test('51: steps that keep failing hold nobody up, have an attention item, and go on once they can', async () => {
  const [broken, sound] = [await stack.shop(), await stack.shop()];
  const { database } = stack.parts;
  const merchant = sql.lit(broken.merchantId);
  await runSql(
    database,
    sql`alter table postings add constraint broken check (merchant_id <> ${merchant})`,
  );
  const quick = await broken.impatient();
  const accounts = await Promise.all(MANY.map(() => quick.account('storeCredit', '5')));
  await expect.poll(() => kindsOf(broken)).toEqual(MANY.map(() => 'stepFailing'));
  await sound.paidOrder();

  await runSql(database, sql`alter table postings drop constraint broken`);
  await expect.poll(() => kindsOf(broken), { timeout: 90_000 }).toEqual([]);
  for (const account of accounts) expect((await broken.funds(account)).balance).toBe('5.00');
}, 150_000);
