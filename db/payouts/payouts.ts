import type { Payout } from '../../core/payouts/payout.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { type PageRequest, paged } from '../conditions.ts';
import { currencyColumns, json, moneyOf } from '../schema/columns.ts';
import type { Row, Rows } from '../schema/tables.ts';

function payoutOf(row: Row<'payouts'>): Payout {
  return { ...row, amount: moneyOf(row, row.amount) };
}

async function getOne(rows: Rows<'payouts'>, id: string): Promise<Payout> {
  const row = await rows.where('id', '=', id).executeTakeFirst();
  if (!row) throw notFound('payout', id);
  return payoutOf(row);
}

export function getPayout(db: Db, ref: Ref): Promise<Payout> {
  return getOne(db.of(ref).selectFrom('payouts').selectAll(), ref.id);
}

export function lockPayout(tx: Tx, ref: Ref): Promise<Payout> {
  return getOne(tx.of(ref).selectFrom('payouts').selectAll().forNoKeyUpdate(), ref.id);
}

export async function listPayouts(
  db: Db,
  filter: { merchantId: string; accountId?: string | undefined },
  page: PageRequest,
): Promise<Payout[]> {
  const chosen = db
    .of(filter)
    .selectFrom('payouts')
    .selectAll()
    .where((eb) => eb.and({ accountId: filter.accountId }));
  return (await paged(chosen, page).execute()).map(payoutOf);
}

/** Only for `savePayout`, which adds what follows from a change. */
export async function storePayout(tx: Tx, payout: Payout): Promise<void> {
  const { merchantId, id, failure, options, metadata, ...rest } = payout;
  const columns = {
    ...rest,
    ...currencyColumns(payout.amount.currency),
    failure: json(failure),
    options: json(options),
    metadata: json(metadata),
  };
  await tx
    .of(payout)
    .insertInto('payouts')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}
