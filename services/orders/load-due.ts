import type { Money } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import { claimsOn, type Due } from '../../core/orders/due.ts';
import type { Order } from '../../core/orders/order.ts';
import type { Tender } from '../../core/payments/tender.ts';
import type { Db } from '../../db/client/connection.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { paymentsOfOrder } from '../../db/payments/payments.ts';

export async function loadClaims(
  db: Db,
  order: Order,
  tenders: readonly Tender[],
): Promise<Money[]> {
  return claimsOn(await paymentsOfOrder(db, order, tenders), tenders);
}

export async function loadDue(db: Db, order: Order): Promise<Due> {
  return balanceOf(await loadStanding(db, order)).due;
}
