import type { Money } from '../../core/money/money.ts';
import { claimsOn, type Due, dueOn } from '../../core/orders/due.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Db } from '../../db/client/connection.ts';
import { paymentsOfOrder } from '../../db/payments/payments.ts';
import { tendersOfOrder } from '../../db/payments/tenders.ts';

export async function loadClaims(
  db: Db,
  order: Order,
  tenders: readonly Tender[],
): Promise<Money[]> {
  const payments = tenders.length === 0 ? [] : await paymentsOfOrder(db, order);
  return claimsOn(payments, tenders);
}

export async function loadDue(db: Db, order: Order, tenders?: readonly Tender[]): Promise<Due> {
  return dueOn(order, await loadClaims(db, order, tenders ?? (await tendersOfOrder(db, order))));
}
