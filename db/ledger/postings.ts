/** The only module that moves money. Only activities may import it, which CI checks. */

import type { Entry } from '../../core/ledger/posting.ts';
import type { Money } from '../../core/money/money.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import type { Tx } from '../client/database.ts';
import { currencyColumns, insertInto, matching, sql } from '../sql.ts';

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
    postingId: sql`(select id from posting)`,
    book: entry.book,
    accountId: entry.accountId ?? null,
    orderId: entry.orderId ?? null,
    tenderId: entry.tenderId ?? null,
    amount: entry.amount,
    ...currencyColumns(entry.amount.currency),
  }));
  await tx.run(sql`
    with posting as (${insertInto('postings', posting)} returning id)
    ${insertInto('entries', ...rows)}`);
}

/** A hold is for a tender of an order, or for a payout. */
type Holder = Tender | Payout;

function keyOf(holder: Holder): Record<string, string> {
  const { merchantId, id } = holder;
  return 'orderId' in holder
    ? { merchantId, orderId: holder.orderId, tenderId: id }
    : { merchantId, payoutId: id };
}

export async function hold(tx: Tx, holder: Holder, amount: Money): Promise<void> {
  const row = { ...keyOf(holder), accountId: holder.accountId, amount, state: 'held' };
  await tx.run(insertInto('holds', { ...row, createdAt: tx.now }));
}

/** A hold ends whole. To post a part of it, end it and hold the rest anew. */
export async function endHold(tx: Tx, holder: Holder, state: 'posted' | 'released'): Promise<void> {
  // Not a parameter, or a prepared statement could not use the index of open holds.
  const open = sql`${matching(keyOf(holder))} and state = 'held'`;
  const ended = await tx.run(sql`update holds set state = ${state} where ${open}`);
  if (ended !== 1) throw new Error(`Broken invariant: ${holder.id} has no open hold.`);
}
