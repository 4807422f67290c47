/**
 * Locks are always taken in one order, so that they cannot deadlock: the order, its customer, the
 * sources, and then the accounts. A transaction locks all of a kind that it will touch at once, by id.
 */

import { sql } from 'kysely';
import type { Account } from '../core/accounts/account.ts';
import type { Payment } from '../core/payments/payment.ts';
import { lockAccounts } from './accounts/accounts.ts';
import type { Tx } from './client/database.ts';
import { anyOf } from './conditions.ts';

/** The sources and accounts that a payment draws on. Other orders' payments may share them. */
export async function lockFunds(tx: Tx, { merchantId, tenders }: Payment): Promise<Account[]> {
  const sourceIds = tenders.flatMap(({ sourceId }) => sourceId ?? []);
  if (sourceIds.length > 0)
    await tx
      .of({ merchantId })
      .selectFrom('sources')
      .select('id')
      .where('id', '=', anyOf(sourceIds))
      .orderBy('id')
      .forNoKeyUpdate()
      .execute();
  return lockAccounts(tx, merchantId, tenders);
}

/** For what has no row to lock. */
export async function lockById(tx: Tx, id: string): Promise<void> {
  await sql`select pg_advisory_xact_lock(hashtextextended(${id}, 0))`.execute(tx.acrossMerchants);
}
