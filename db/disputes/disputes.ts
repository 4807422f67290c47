import type { Dispute, DisputeState } from '../../core/disputes/dispute.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import type { PageRequest } from '../conditions.ts';
import { paged } from '../conditions.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { currencyColumns, moneyOf } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

async function select(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'disputes'>,
): Promise<Dispute[]> {
  const rows = await choose(db.of(owner).selectFrom('disputes').selectAll()).execute();
  return rows.map(({ amount, currency, digits, ...row }) => ({
    ...row,
    amount: moneyOf({ currency, digits }, amount),
  }));
}

export async function getDispute(db: Db, ref: Ref): Promise<Dispute> {
  const [dispute] = await select(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!dispute) throw notFound('dispute', ref.id);
  return dispute;
}

/** A dispute has no lock of its own: its order's lock covers it. */
export async function lockDispute(tx: Tx, ref: Ref): Promise<Dispute> {
  await lockOrderOf(tx, 'disputes', ref);
  return getDispute(tx, ref);
}

export async function findDisputeAt(
  db: Db,
  processor: Ref,
  reference: string,
): Promise<Dispute | undefined> {
  const [dispute] = await select(db, processor, (rows) =>
    rows.where('processorId', '=', processor.id).where('reference', '=', reference),
  );
  return dispute;
}

export function listDisputes(
  db: Db,
  filter: { merchantId: string; orderId?: string | undefined; state?: DisputeState | undefined },
  page: PageRequest,
): Promise<Dispute[]> {
  const { orderId, state } = filter;
  return select(db, filter, (rows) =>
    paged(
      rows.where((eb) => eb.and({ orderId, state })),
      page,
    ),
  );
}

export async function saveDispute(tx: Tx, dispute: Dispute): Promise<void> {
  const row = { ...dispute, ...currencyColumns(dispute.amount.currency) };
  await tx
    .of(dispute)
    .insertInto('disputes')
    .values(row)
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(row))
    .execute();
}
