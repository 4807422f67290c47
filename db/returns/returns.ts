import { parseJson, stringifyJson } from '../../core/json.ts';
import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import { lockOrderOf } from '../orders/orders.ts';
import { document, fromDocument } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

export async function selectReturns(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'returns'>,
): Promise<Return[]> {
  const rows = await choose(db.of(owner).selectFrom('returns').selectAll()).execute();
  return rows.map((row) => ({
    ...row,
    items: fromDocument(row.items),
    changes: fromDocument(row.changes),
    repayments: fromDocument(row.repayments).map((it) => {
      const zero = Money.zero(it.refund.currency);
      return { adjustmentForRefunds: zero, offDue: zero, overLimit: zero, ...it };
    }),
    details: parseJson(row.details) as Return['details'],
  }));
}

export async function getReturn(db: Db, ref: Ref): Promise<Return> {
  const [found] = await selectReturns(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!found) throw notFound('return request', ref.id);
  return found;
}

export async function lockReturn(tx: Tx, ref: Ref): Promise<Return> {
  await lockOrderOf(tx, 'returns', ref);
  return getReturn(tx, ref);
}

export async function returnsOfOrder(db: Db, order: Ref): Promise<Return[]> {
  return selectReturns(db, order, (rows) => rows.where('orderId', '=', order.id).orderBy('id'));
}

export async function saveReturn(tx: Tx, changed: Return): Promise<void> {
  const { merchantId, id, items, changes, repayments, details, ...rest } = changed;
  const columns = {
    ...rest,
    modifiedAt: tx.now,
    items: document(items),
    changes: document(changes),
    repayments: document(repayments),
    details: stringifyJson(details),
  };
  await tx
    .of(changed)
    .insertInto('returns')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}
