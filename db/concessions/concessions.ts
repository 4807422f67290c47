import type { Concession, ConcessionState } from '../../core/concessions/concession.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound, required } from '../../core/refusal.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import type { PageRequest } from '../conditions.ts';
import { paged } from '../conditions.ts';
import { lockCustomer } from '../customers/customers.ts';
import { lockOrder } from '../orders/orders.ts';
import { document, fromDocument } from '../schema/columns.ts';
import type { Choice } from '../schema/tables.ts';

async function selectConcessions(
  db: Db,
  owner: { merchantId: string },
  choose: Choice<'concessions'>,
): Promise<Concession[]> {
  const rows = await choose(db.of(owner).selectFrom('concessions').selectAll()).execute();
  return rows.map(({ kind: _, amounts, request, ...row }) => ({
    ...row,
    amounts: fromDocument(amounts),
    request: fromDocument(request),
  }));
}

export async function getConcession(db: Db, ref: Ref): Promise<Concession> {
  const [found] = await selectConcessions(db, ref, (rows) => rows.where('id', '=', ref.id));
  if (!found) throw notFound('concession', ref.id);
  return found;
}

/** One that has no order has a customer. */
export async function lockConcession(tx: Tx, ref: Ref): Promise<Concession> {
  const { merchantId, orderId, customerId } = await getConcession(tx, ref);
  if (orderId === null)
    await lockCustomer(tx, { merchantId, id: required(customerId, 'customer') });
  else await lockOrder(tx, { merchantId, id: orderId });
  return getConcession(tx, ref);
}

export function listConcessions(
  db: Db,
  {
    merchantId,
    ...filter
  }: { merchantId: string } & Partial<Pick<Concession, 'state' | 'orderId' | 'customerId'>>,
  page: PageRequest,
): Promise<Concession[]> {
  return selectConcessions(db, { merchantId }, (rows) =>
    paged(
      rows.where((eb) => eb.and(filter)),
      page,
    ),
  );
}

/** By default, those that count or wait for approval. */
export function concessionsOfReturn(
  db: Db,
  stored: Pick<Return, 'merchantId' | 'id' | 'orderId'>,
  states: readonly ConcessionState[] = ['pendingApproval', 'given'],
): Promise<Concession[]> {
  return selectConcessions(db, stored, (rows) =>
    rows
      .where('orderId', '=', stored.orderId)
      .where('subjectId', '=', stored.id)
      .where('state', 'in', states),
  );
}

export async function saveConcession(tx: Tx, concession: Concession): Promise<void> {
  const { merchantId, id, amounts, request, ...rest } = concession;
  const columns = {
    ...rest,
    kind: request.kind,
    amounts: document(amounts),
    request: document(request),
  };
  await tx
    .of(concession)
    .insertInto('concessions')
    .values({ merchantId, id, ...columns })
    .onConflict((conflict) => conflict.columns(['merchantId', 'id']).doUpdateSet(columns))
    .execute();
}
