import { sql } from 'kysely';
import { describe, expect, test } from 'vitest';
import { Money } from '../../core/money/money.ts';
import { post } from '../../db/ledger/postings.ts';
import { usd } from '../support/money.ts';
import { from } from '../support/shop.ts';
import { firstRow, runSql } from '../support/sql.ts';
import { useStack } from '../support/stack.ts';

const stack = useStack();
const run = (statement) => runSql(stack.parts.database, statement);
const book = (shop, key, entries) =>
  stack.parts.database.transaction((tx) => post(tx, shop.merchantId, key, entries));
const move = (amount, accountId) => [
  { book: 'account', accountId, amount: usd(amount).negated() },
  { book: 'issued', amount: usd(amount) },
];

async function shopWithHold() {
  const shop = await stack.shop();
  const gift = await shop.account('giftCard', '50');
  const payment = await shop.pay(await shop.order('20'), [from(gift)], { capture: 'manual' });
  return { shop, gift, payment };
}

describe('Postgres itself refuses', () => {
  test('a posting that does not balance, in any one currency', async () => {
    const shop = await stack.shop();
    const euro = Money.fromMinor('-500', { code: 'EUR', digits: 2 });
    for (const other of [usd(4).negated(), euro]) {
      const entries = [
        { book: 'issued', amount: usd(5) },
        { book: 'external', amount: other },
      ];
      await expect(book(shop, 'k', entries)).rejects.toThrow('does not balance');
    }
  });

  test('a key that has been posted', async () => {
    const { shop, gift } = await shopWithHold();
    await book(shop, 'once', move(1, gift.id));
    await expect(book(shop, 'once', move(1, gift.id))).rejects.toThrow('duplicate key');
    expect((await shop.funds(gift)).balance).toBe('49.00');
  });

  test('spending more than a balance, or what is held', async () => {
    const { shop, gift } = await shopWithHold();
    await expect(book(shop, 'k', move('30.01', gift.id))).rejects.toThrow(
      'stored_value_is_never_negative',
    );
  });

  test("an entry on another merchant's account", async () => {
    const { gift } = await shopWithHold();
    await expect(book(await stack.shop(), 'k', move(1, gift.id))).rejects.toThrow('foreign key');
  });

  test.each([
    ['update entries set amount = amount * 2', 'append-only'],
    ['delete from entries', 'append-only'],
    ['truncate entries', 'append-only'],
    ["update postings set key = key || 'x'", 'append-only'],
    ['truncate postings cascade', 'append-only'],
    ['delete from holds', 'append-only'],
    ['update holds set amount = 1', 'posted or released, once'],
    ['update accounts set balance = balance + 1', 'only through entries'],
    ['update accounts set held = 0', 'only through entries'],
    [
      "insert into postings (merchant_id, key, entry_count, created_at) values ('m', 'k', 2, now())",
      'entries that it declared',
    ],
    [
      `insert into entries (merchant_id, posting_id, book, amount, currency, digits)
       select merchant_id, id, 'issued', n, 'USD', 2 from postings, unnest('{1,-1}'::int[]) n`,
      'entries that it declared',
    ],
  ])('%s', async (statement, cause) => {
    await shopWithHold();
    await expect(run(sql.raw(statement))).rejects.toThrow(cause);
  });

  test('ending a hold twice', async () => {
    const { shop, gift, payment } = await shopWithHold();
    await shop.post(`/v1/payments/${payment.id}/cancel`);
    await expect(
      run(sql`update holds set state = 'posted' where account_id = ${gift.id}`),
    ).rejects.toThrow('once');
  });
});

describe('the ledger check, with the triggers switched off, finds', () => {
  test.each([
    ["update entries set amount = amount + 1 where book = 'issued'", ['posting_unbalanced']],
    ['update accounts set balance = balance + 1', ['account_differs']],
    [
      "update entries set amount = -amount where book in ('issued', 'account') and abs(amount) = 5000",
      ['account_differs', 'account_negative'],
    ],
    ["update holds set state = 'held'", ['account_differs', 'hold_left_behind']],
    [
      "update refund_parts set state = 'pending', amount = 2000",
      ['order_over_refunded', 'tender_over_refunded', 'records_differ'],
    ],
    ['update tenders set captured = 0 where true', ['records_differ']],
  ])('%s', async (damage, codes) => {
    const shop = await stack.shop();
    // With a manual capture, the gift card is held before it is taken.
    const [orderId, gift] = [await shop.order('20'), await shop.account('giftCard', '50')];
    const { id } = await shop.pay(orderId, [from(gift)], { capture: 'manual' });
    await shop.post(`/v1/payments/${id}/captures`, {});
    await shop.refund(orderId, '5');
    shop.booksBrokenOnPurpose = true;
    await stack.parts.database.transaction(async (tx) => {
      await runSql(tx, sql`set local session_replication_role = replica`);
      await runSql(
        tx,
        sql`${sql.raw(damage)} ${sql.raw(damage.includes('where') ? 'and' : 'where')} merchant_id = ${shop.merchantId}`,
      );
    });
    const { ok, problems } = await shop.read('/v1/ledger/check');
    expect([ok, problems.map(({ code }) => code)]).toEqual([false, codes]);
  });
});

test('payments that name the same accounts in opposite orders do not deadlock', async () => {
  const shop = await stack.shop();
  const gifts = [await shop.account('giftCard', '100'), await shop.account('giftCard', '100')];
  const payments = await Promise.all(
    Array.from({ length: 16 }, async (_, index) =>
      shop.pay(
        await shop.order('2'),
        (index % 2 ? gifts : gifts.toReversed()).map((gift) => from(gift, '1')),
      ),
    ),
  );
  expect(new Set(payments.map(({ state }) => state))).toEqual(new Set(['captured']));
  expect((await shop.funds(gifts[0])).balance).toBe('84.00');
  expect(
    await firstRow(
      stack.parts.database,
      sql`select deadlocks from pg_stat_database where datname = current_database()`,
    ),
  ).toEqual({ deadlocks: '0' });
});
