/** The only module that moves money. Nothing that the API imports may reach it, which CI checks. */

import { sql } from 'kysely';
import type { Entry } from '../../core/ledger/posting.ts';
import type { Money } from '../../core/money/money.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../client/database.ts';
import { currencyColumns } from '../schema/columns.ts';

/**
 * Writes one posting. Callers decide under a lock whether it is due; should they ever decide twice,
 * the key makes Postgres refuse. The accounts involved must be locked: see `lockAccounts`.
 */
export async function post(
  tx: Tx,
  merchantId: string,
  key: string,
  entries: readonly Entry[],
): Promise<void> {
  const posting = { merchantId, key, entryCount: entries.length, createdAt: tx.now };
  const rows = entries.map((entry) => ({
    merchantId,
    postingId: sql<string>`(select id from posting)`,
    book: entry.book,
    accountId: entry.accountId ?? null,
    orderId: entry.orderId ?? null,
    tenderId: entry.tenderId ?? null,
    amount: entry.amount,
    ...currencyColumns(entry.amount.currency),
  }));
  const own = tx.of(posting);
  await tx.write(
    { table: 'entries', also: ['postings', 'accounts'] },
    own.insertInto('entries').values(rows),
    {
      posting: own.insertInto('postings').values(posting).returning('id'),
    },
  );
}

/** A hold is for a tender of an order, or for a payout. */
type Holder = Tender | Payout;

function keyOf(holder: Holder): { orderId: string; tenderId: string } | { payoutId: string } {
  return 'orderId' in holder
    ? { orderId: holder.orderId, tenderId: holder.id }
    : { payoutId: holder.id };
}

export async function hold(tx: Tx, holder: Holder, amount: Money): Promise<void> {
  const { merchantId } = holder;
  const accountId = required(holder.accountId, 'account to hold on');
  await tx.write(
    { table: 'holds', also: ['accounts'] },
    tx
      .of(holder)
      .insertInto('holds')
      .values({
        merchantId,
        ...keyOf(holder),
        accountId,
        amount,
        state: 'held',
        createdAt: tx.now,
      }),
  );
}

/** A hold ends whole. To post a part of it, end it and hold the rest anew. */
export async function endHold(tx: Tx, holder: Holder, state: 'posted' | 'released'): Promise<void> {
  const { numUpdatedRows } = await tx
    .of(holder)
    .updateTable('holds')
    .set({ state })
    .where((eb) => eb.and(keyOf(holder)))
    // Not a parameter, or a prepared statement could not use the index of open holds.
    .where('state', '=', sql.lit('held'))
    .executeTakeFirstOrThrow();
  if (numUpdatedRows !== 1n) throw new Error(`Broken invariant: ${holder.id} has no open hold.`);
}
