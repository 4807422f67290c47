import { sql } from 'kysely';
import { beforeAll, expect, test } from 'vitest';
import { rowsOf } from '../../db/conditions.ts';
import { createMerchant } from '../../services/settings/create-merchant.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack({ worker: false });
const shops = {};

// The same ids in both shops, so that a query without the filter finds two of everything.
beforeAll(async () => {
  for (const name of ['ours', 'theirs']) {
    const merchantId = await stack.parts.database.transaction((tx) => createMerchant(tx, name));
    shops[name] = stack.parts.database.of({ merchantId });
    await shops[name]
      .insertInto('organizations')
      .values([
        { merchantId, id: 'default', name, active: true },
        { merchantId, id: `only-${name}`, name, active: true },
      ])
      .execute();
  }
});

const namesIn = async (query) => (await query.execute()).map(({ name }) => name);
const organizations = (shop) => shop.selectFrom('organizations').select('name');

test.for([
  ['with no condition', ['ours', 'ours'], organizations],
  [
    'with an or in raw SQL',
    ['ours'],
    (shop) => organizations(shop).where(sql`false or id = 'default'`),
  ],
  ['of the merchants themselves', ['ours'], (shop) => shop.selectFrom('merchants').select('name')],
  [
    'with a join',
    ['ours'],
    (shop) =>
      shop
        .selectFrom('sites as s')
        .innerJoin('organizations as o', 'o.id', 's.id')
        .select('o.name'),
  ],
  [
    'with an outer join',
    [null],
    (shop) =>
      shop
        .selectFrom('sites')
        .leftJoin('organizations as o', (join) => join.on('o.name', '=', 'theirs'))
        .select('o.name'),
  ],
  [
    'with a subquery',
    [],
    (shop) =>
      organizations(shop).where((eb) =>
        eb.exists(eb.selectFrom('sites').select('id').where('name', '=', 'theirs')),
      ),
  ],
  [
    'with a union',
    ['ours'],
    (shop) => organizations(shop).union((eb) => eb.selectFrom('sites').select('name')),
  ],
])("a query %s sees one merchant's rows", async ([, expected, query]) => {
  expect(await namesIn(query(shops.ours))).toEqual(expected);
});

test('so does raw SQL that takes its tables from rowsOf', async () => {
  const { rows } = await sql`select name from ${rowsOf('sites')} s`.execute(shops.ours);
  expect(rows).toEqual([{ name: 'ours' }]);
});

test("an update or a delete with no condition leaves another merchant's rows alone", async () => {
  await shops.ours.updateTable('organizations').set({ name: 'renamed' }).execute();
  expect(await namesIn(organizations(shops.ours))).toEqual(['renamed', 'renamed']);
  await shops.ours.deleteFrom('organizations').execute();
  expect(await namesIn(organizations(shops.ours))).toEqual([]);
  expect(await namesIn(organizations(shops.theirs))).toEqual(['theirs', 'theirs']);
});
