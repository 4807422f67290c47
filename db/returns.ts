import { parseJson, stringifyJson } from '../core/json.ts';
import { describeAll } from '../core/money.ts';
import type { Order } from '../core/order.ts';
import type { Ref } from '../core/processes.ts';
import { isOpen, type Refund } from '../core/refund.ts';
import { notFound } from '../core/refusal.ts';
import { outstanding, type Standing, uncharged } from '../core/returns/repayments.ts';
import { hasStarted, type Return } from '../core/returns/return.ts';
import { PROFILE_AND_ORDER } from './appeasements/search.ts';
import { openAttentionItem, resolveAttentionItems } from './attention.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { lockOrderOf } from './orders.ts';
import { loadLimit, refundsOfOrder } from './refunds.ts';
import { attribute, type Found, type Search, search } from './search.ts';
import { document, fromDocument, matching, type Sql, sql, upsert } from './sql.ts';

type Row = Omit<Return, 'details'> & { details: string };

async function select(db: Db, merchantId: string, condition: Sql): Promise<Return[]> {
  const rows = await db.rows<Row>(
    sql`select * from returns a where merchant_id = ${merchantId} and ${condition}`,
  );
  return rows.map((row) => ({
    ...row,
    items: fromDocument(row.items),
    changes: fromDocument(row.changes),
    repayments: fromDocument(row.repayments),
    details: parseJson(row.details) as Return['details'],
  }));
}

export async function getReturn(db: Db, ref: Ref): Promise<Return> {
  const [found] = await select(db, ref.merchantId, sql`id = ${ref.id}`);
  if (!found) throw notFound('return request', ref.id);
  return found;
}

export async function lockReturn(tx: Tx, ref: Ref): Promise<Return> {
  await lockOrderOf(tx, sql`returns`, ref);
  return getReturn(tx, ref);
}

export async function returnsOfOrder(db: Db, order: Ref): Promise<Return[]> {
  return select(db, order.merchantId, sql`order_id = ${order.id} order by id`);
}

export async function loadStanding(db: Db, order: Order): Promise<Standing> {
  return {
    order,
    limit: await loadLimit(db, order),
    refunds: await refundsOfOrder(db, order),
    returns: await returnsOfOrder(db, order),
  };
}

export function searchReturns(
  db: Db,
  scope: { merchantId: string; customerId?: string | undefined; orderId?: string | undefined },
  request: Search,
): Promise<Found<Return>> {
  const attributes = {
    id: attribute('id', 'a.id'),
    requestId: attribute('id', 'a.id'),
    state: attribute('state', 'a.state'),
    ...PROFILE_AND_ORDER,
    // A shopper could spell out a username with it.
    ...(!scope.customerId && { agentId: attribute('text', 'a.agent_id') }),
    originOfReturn: attribute('text', 'a.origin'),
    creationDate: attribute('date', 'a.created_at'),
  };
  const searchable = {
    from: sql`from returns a where ${matching(scope)}`,
    attributes,
    lastly: sql`a.id desc`,
  };
  return search(db, searchable, request, (rest) =>
    select(db, scope.merchantId, sql`${matching(scope)} and ${rest}`),
  );
}

export async function saveReturn(tx: Tx, changed: Return): Promise<void> {
  const { merchantId, id, items, changes, repayments, details, ...columns } = changed;
  const documents = {
    items: document(items),
    changes: document(changes),
    repayments: document(repayments),
    details: stringifyJson(details),
  };
  await tx.run(
    upsert('returns', { merchantId, id }, { ...columns, ...documents, modifiedAt: tx.now }),
  );
}

/** A return is complete once all that it owes has been paid. */
export async function followReturn(tx: Tx, refund: Refund): Promise<void> {
  const stored = await getReturn(tx, refund);
  const paid = outstanding(stored, refund).length === 0 && !refund.parts.some(isOpen);
  const state = paid ? 'COMPLETE' : 'PENDING_REFUND';
  if (state !== stored.state) await saveReturn(tx, { ...stored, state });
}

/** Lists an order whose returns were docked for amends that the customer then did not get. */
export async function reviewShortfall(tx: Tx, { merchantId, orderId }: Refund): Promise<void> {
  if (orderId === null) return;
  const order = { merchantId, id: orderId };
  const returns = (await returnsOfOrder(tx, order)).filter(hasStarted);
  if (returns.length === 0) return;
  const refunds = await refundsOfOrder(tx, order);
  const currencies = new Map(
    returns.flatMap(({ repayments }) =>
      repayments.map(({ share }) => [share.currency.code, share.currency] as const),
    ),
  );
  const owed = [...currencies.values()]
    .map((currency) => uncharged({ refunds, returns }, currency).negated())
    .filter((amount) => amount.isPositive());
  const subjectId = returns[0]?.id ?? orderId;
  await resolveAttentionItems(tx, { merchantId, id: subjectId });
  if (owed.length === 0) return;
  const message = `${describeAll(owed)} was taken off a return for an appeasement or refund that was then not paid.`;
  await openAttentionItem(tx, { merchantId, kind: 'returnShortfall', subjectId, orderId, message });
}
