import { type Due, dueOn } from '../core/due.ts';
import type { Money } from '../core/money.ts';
import type { Order } from '../core/order.ts';
import { claimsOf } from '../core/payment.ts';
import type { Tender } from '../core/tender.ts';
import type { Db } from './connection.ts';
import { paymentsOfOrder } from './payments.ts';
import { tendersOfOrder } from './tenders.ts';

/** How much of an order is spoken for: paid, imported, or claimed by a payment in flight. */
export async function loadClaims(
  db: Db,
  order: Order,
  tenders: readonly Tender[],
): Promise<Money[]> {
  const payments = tenders.length === 0 ? [] : await paymentsOfOrder(db, order);
  const imported = tenders.filter((tender) => tender.imported && tender.state !== 'released');
  return [...payments.flatMap(claimsOf), ...imported.map(({ amount }) => amount)];
}

export async function loadDue(db: Db, order: Order, tenders?: readonly Tender[]): Promise<Due> {
  return dueOn(order, await loadClaims(db, order, tenders ?? (await tendersOfOrder(db, order))));
}
