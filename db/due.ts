import { Money } from '../core/money.ts';
import { type Order, totalOf } from '../core/order.ts';
import { capturedOf, hasEnded } from '../core/payment.ts';
import type { Tender } from '../core/tender.ts';
import type { Db } from './connection.ts';
import { paymentsOfOrder } from './payments.ts';

/** How much of an order is spoken for: paid, imported, or claimed by a payment in flight. */
export async function coveredOf(db: Db, order: Order, tenders: readonly Tender[]): Promise<Money> {
  const payments = tenders.length === 0 ? [] : await paymentsOfOrder(db, order);
  const claims = [
    ...payments.map((payment) => (hasEnded(payment) ? capturedOf(payment) : payment.amount)),
    ...tenders
      .filter((tender) => tender.imported && tender.state !== 'released')
      .map((tender) => tender.amount),
  ];
  return Money.sum(
    claims.filter((claim) => claim.isIn(order.currency)),
    order.currency,
  );
}

export async function dueOf(db: Db, order: Order, tenders: readonly Tender[]): Promise<Money> {
  return totalOf(order).minus(await coveredOf(db, order, tenders));
}
