import { sql } from 'kysely';
import { expect, test } from 'vitest';
import { appeasementAttributes } from '../../api/vendors/oracle/attributes.ts';
import { parseFilter } from '../../api/vendors/oracle/parse-filter.ts';
import { appeasementRows } from '../../db/appeasements/appeasements.ts';
import { compile } from '../../db/search.ts';
import { refusal, succeeded } from '../support/client.ts';
import { external, openDesk } from '../support/desk.ts';
import { card } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();

/** Three appeasements, which their notes name A, B and C. */
async function scene() {
  const desk = await openDesk(stack);
  const customerId = await desk.shop.customer({ firstName: 'Other', lastName: "O'Other" });
  const other = await desk.shop.paidOrder('50', [card()], { customerId, state: 'fulfilled' });
  await desk.draft([external(0.1)], { notes: 'A 100%', reason: 'itemArrivedLate' });
  await succeeded(
    desk.submit([external(5), desk.toCard(20)], {
      notes: 'B "quoted"',
      comments: [{ comment: 'Urgent' }],
    }),
  );
  await succeeded(
    desk.import('COMPLETE', [external(20)], {
      orderId: other.orderId,
      notes: 'C_',
      creationDate: '2020-01-01T00:00:00Z',
    }),
  );
  const names = async (query) =>
    (await desk.agent.read(`appeasements?${new URLSearchParams(query)}`)).items
      .map(({ notes }) => notes[0])
      .join('');
  return { ...desk, names };
}

test('every part of the filter grammar finds what it should', async () => {
  const { names, orderId, customerId } = await scene();
  const expected = {
    '': 'CBA',
    [`orderId eq "${orderId}"`]: 'BA',
    [`PROFILEID EQ "${customerId}" AND state ne "incomplete"`]: 'B',
    'reason pr': 'A',
    'reason eq null': 'CB',
    'reason ne "itemArrivedLate"': 'CB',
    'not (reason co "late")': 'CB',
    'notes co "%"': 'A',
    'notes ew "_"': 'C',
    'notes sw "b \\"Q"': 'B',
    'notes eq "x\' or true --"': '',
    'notes gt "b" and notes le "C_"': 'CB',
    'state eq "COMPLETE" or state eq "INCOMPLETE" and notes sw "B"': 'C',
    '(state eq "COMPLETE" or state eq "INCOMPLETE") and notes sw "A"': 'A',
    'appeasementRefunds.amount eq 0.1': 'A',
    'appeasementRefunds.amount gt 0.09999999999999999999 and appeasementRefunds.amount lt 1e0': 'A',
    'appeasementRefunds.amount ge 20 and appeasementRefunds.refundType eq "externalRefund"': 'CB',
    'appeasementRefunds[amount ge 20 and refundType eq "externalRefund"]': 'C',
    'appeasementRefunds[refundType eq "creditCard"].currencyCode eq "usd"': 'B',
    'comments pr': 'B',
    'profile.fistName co “samp”': 'BA',
    'profile.lastName sw "o\'"': 'C',
    'order.state eq "FULFILLED"': 'C',
    'order.state eq "SUBMITTED" and order.creationDate gt "2021-01-01"': 'BA',
    'creationDate lt "2020-01-01T01:00:01+01:00"': 'C',
    'urn:example:appeasement:type eq "order"': 'CBA',
  };
  const found = {};
  for (const q of Object.keys(expected)) found[q] = await names({ q });
  expect(found).toEqual(expected);
});

test('a bad filter says where', async () => {
  const agent = await (await stack.shop()).staff('agent');
  const expected = {
    'colour eq "red"': 1,
    'profile.age gt 3': 9,
    'state is "x"': 7,
    'state eq': 9,
    'state eq COMPLETE': 10,
    'state eq "x" and': 17,
    '(state pr': 10,
    'state pr)': 9,
    'notes eq "open': 10,
    'notes eq "\\u0000"': 10,
    'creationDate gt "soon"': 17,
    'appeasementRefunds.amount co 1': 30,
    'appeasementRefunds.amount gt 1e999': 30,
    'notes[x pr]': 1,
    'constructor pr': 1,
    [`${'('.repeat(40)}state pr`]: 18,
  };
  const found = {};
  for (const q of Object.keys(expected)) {
    const { status, body } = await agent.get(`appeasements?${new URLSearchParams({ q })}`);
    found[q] =
      status === 400 && body.message.includes(`character ${body.position}`) && body.position;
  }
  expect(found).toEqual(expected);
});

test('a list is sorted, paged and cut down to the fields asked for', async () => {
  const { agent, names } = await scene();
  expect([
    await names({ sort: 'notes:asc' }),
    await names({ sort: 'profile.firstName:desc,creationDate' }),
  ]).toEqual(['ABC', 'ABC']);
  expect(await agent.read('appeasements?limit=1&offset=1&sort=notes:desc')).toMatchObject({
    total: 3,
    totalResults: 3,
    offset: 1,
    limit: 1,
    sort: [{ property: 'notes', order: 'desc' }],
    items: [{ notes: 'B "quoted"' }],
  });
  expect(
    await agent.read('appeasements?limit=1&fields=items.state,items.appeasementRefunds.amount'),
  ).toEqual({ items: [{ state: 'COMPLETE', appeasementRefunds: [{ amount: 20 }] }] });
  expect(await agent.read('appeasements?offset=9&exclude=links,sort')).toEqual({
    items: [],
    offset: 9,
    limit: 250,
    total: 3,
    totalResults: 3,
  });
  expect(await refusal(agent.get('appeasements?sort=colour'))).toBe('400 invalid_sort sort');
});

test('searching by order, customer or state uses its index', async () => {
  const { merchantId } = await stack.shop();
  const plans = await stack.parts.database.dryRun(async (tx) => {
    await runSql(tx, sql`set local session_replication_role = replica`);
    await runSql(
      tx,
      sql`
      insert into appeasements (merchant_id, id, order_id, customer_id, site_id, type_id, origin, state, email_due, properties, comments, created_at, modified_at)
      select ${merchantId}, n, 'o' || n, 'c' || n, 'default', 'order', 'external', 'COMPLETE', false, '{}', '[]', now(), now()
      from generate_series(1, 5000) n`,
    );
    await runSql(tx, sql`analyze appeasements`);
    const attributes = appeasementAttributes([]);
    const found = [];
    for (const q of ['orderId eq "o7"', 'profileId eq "c7"', 'state eq "submitted"']) {
      const plan = await appeasementRows(tx, { merchantId })
        .where(compile(parseFilter(q), attributes))
        .orderBy('id', 'desc')
        .limit(250)
        .explain();
      found.push(/appeasements_by_\w+/.exec(JSON.stringify(plan))?.[0]);
    }
    return found;
  });
  expect(plans).toEqual([
    'appeasements_by_order',
    'appeasements_by_customer',
    'appeasements_by_state',
  ]);
});
