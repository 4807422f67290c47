import { readdirSync } from 'node:fs';
import { sql } from 'kysely';
import { describe, expect, onTestFinished, test } from 'vitest';
import { Lifetime } from '../../cli/lifetime.ts';
import { connect } from '../../cli/wiring.ts';
import { migrate } from '../../db/schema/migrate.ts';
import { MIGRATIONS } from '../../db/schema/migrations.ts';
import { behindPgBouncer } from '../support/pgbouncer.ts';
import { card, from } from '../support/shop.ts';
import { runSql } from '../support/sql.ts';
import { newDatabase, stackForTest } from '../support/stack.ts';

/** In transaction mode, so few connections that every client meets each of them, and what others left there. */
const MODES = {
  session: { pool_mode: 'session', default_pool_size: 40 },
  transaction: { pool_mode: 'transaction', default_pool_size: 3, server_round_robin: 1 },
};

describe.each(Object.entries(MODES))('behind PgBouncer in %s mode', (mode, settings) => {
  async function pooledStack() {
    const stack = await stackForTest({ worker: false });
    const direct = stack.wiring.databaseUrl;
    stack.wiring = {
      ...stack.wiring,
      databaseUrl: await behindPgBouncer(stack.lifetime, direct, settings),
      directDatabaseUrl: mode === 'transaction' ? direct : undefined,
    };
    return stack;
  }

  test('payments and refunds race as they do without it, across a migration', async () => {
    const stack = await pooledStack();
    await stack.startWorker();
    const shop = (await stack.shop()).via(await stack.startApi());
    const gift = await shop.account('giftCard', '50');
    const paid = await Promise.all(
      Array.from({ length: 5 }, () => shop.paidOrder('100', [from(gift, '10'), card()])),
    );
    await runSql(stack.parts.database, sql`alter table orders add column added_later text`);
    const [{ orderId }] = paid;
    const refunds = await Promise.all(Array.from({ length: 5 }, () => shop.refund(orderId, '40')));
    expect([
      refunds.map(({ status }) => status).sort(),
      await shop.processorBooks(orderId),
      (await shop.funds(gift)).balance,
    ]).toEqual([
      [201, 201, 409, 409, 409],
      ['authorization 90.00', 'deposit 90.00', 'return 40.00', 'return 40.00'],
      '0.00',
    ]);

    const listeners = sql`select from pg_stat_activity
      where datname = current_database() and query = 'listen tenderflow_changes'`;
    expect(await runSql(stack.parts.database, listeners)).toHaveLength(1);
  });

  test('a transaction has its time-out, and leaves none behind for the next client', async () => {
    const stack = await pooledStack();
    const { database } = connect(stack.lifetime, stack.wiring);
    const limit = async (db) =>
      (
        await runSql(db, sql`select current_setting('idle_in_transaction_session_timeout') as it`)
      )[0].it;
    const limits = [];
    for (const within of ['transaction', 'snapshot', 'lookUp', 'dryRun'])
      limits.push(await database[within](limit), await limit(database));
    expect(limits).toEqual(['30s', '0', '30s', '0', '30s', '0', '30s', '0']);
  });

  test('of two migrations at once one does it all, and no lock stays', async () => {
    const [lifetime, direct] = [new Lifetime(), await newDatabase('template0')];
    onTestFinished(() => lifetime.stopAll());
    const url = await behindPgBouncer(lifetime, direct, settings);
    const applied = await Promise.all([migrate(url), migrate(url)]);
    expect(applied.map(({ length }) => length).sort()).toEqual([0, readdirSync(MIGRATIONS).length]);
    // A lock that was left on one of the pooler's connections would keep this waiting.
    expect(await migrate(direct)).toEqual([]);
  });
});
