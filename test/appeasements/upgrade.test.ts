import { readFileSync } from 'node:fs';
import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk } from '../support/desk.ts';
import { runSql } from '../support/sql.ts';
import { stackForTest } from '../support/stack.ts';

const MIGRATION = readFileSync('db/migrations/0011_outside_orders.sql', 'utf8');

test('the upgrade finds out from the events which lines were ordered, and flags those that were not', async () => {
  const stack = await stackForTest();
  const desk = await openDesk(stack);
  const create = (id, line, state = 'SUBMITTED') =>
    succeeded(desk.import(state, [{ id: 'a', ...line }], { id }));
  const put = (id, body) => desk.admin.put(`appeasements/${id}`, body);
  await create('untold', external(1.5));
  await create('untoldCoupon', { refundType: 'coupon' });
  await create('draft', external(1), 'INCOMPLETE');
  await create('imported', external(1), 'COMPLETE');
  await desk.shop.endpoint('appeasementSubmit');
  await create('ours', desk.toCard(1));
  for (const id of ['ordered', 'reset', 'canceled']) await create(id, external(1));
  await succeeded(put('reset', { state: 'INCOMPLETE' }));
  await succeeded(put('canceled', { state: 'CANCELED' }));

  const query = (text) => runSql(stack.parts.database, sql.raw(text));
  await query('delete from attention');
  await query("update appeasement_lines set handed_over = false where appeasement_id = 'reset'");
  await query('alter table appeasement_lines drop column outside_order');
  for (const statement of MIGRATION.split(/;\n/).filter((text) => text.trim()))
    await query(statement);

  const lines = await query(
    'select appeasement_id as id, outside_order as "is" from appeasement_lines',
  );
  expect(Object.fromEntries(lines.map(({ id, is }) => [id, is]))).toEqual({
    untold: 'standing',
    untoldCoupon: 'standing',
    draft: 'none',
    imported: 'none',
    ours: 'none',
    ordered: 'standing',
    reset: 'standing',
    canceled: 'withdrawn',
  });
  const messages = async () =>
    (await desk.shop.read('/v1/attention')).data.map(({ message }) => message).sort();
  expect(await messages()).toEqual([
    'No endpoint could be told to pay a refund of untold: 1.50 USD as externalRefund.',
    'No endpoint could be told to pay a refund of untoldCoupon: a coupon.',
  ]);
  await succeeded(put('untold', { state: 'COMPLETE' }));
  expect(await messages()).toHaveLength(1);

  // As a process of the last release leaves a line that it saves.
  await query("update appeasement_lines set outside_order = null where appeasement_id = 'ordered'");
  expect(
    await refusal(put('ordered', { appeasementRefunds: [desk.toCard(1, { id: 'a' })] })),
  ).toMatch('409 refund_handed_over');
  await succeeded(put('ordered', { notes: 'Saved again' }));
  expect((await desk.shop.read('/v1/events?subjectId=ordered')).data).toHaveLength(1);
});
