import type { Order } from '../../../core/order.ts';
import { isUnplaced } from '../../../core/order.ts';
import { invalid, notFound } from '../../../core/refusal.ts';
import { repaymentsFor, type Standing, withinLimit } from '../../../core/returns/repayments.ts';
import { hasStarted, type Return } from '../../../core/returns/return.ts';
import { type AskedItem, priceItems, returnableQuantity } from '../../../core/returns/shares.ts';
import { reasonsOf } from '../../../db/appeasements/catalog.ts';
import type { Db } from '../../../db/connection.ts';
import type { Tx } from '../../../db/database.ts';
import { newId } from '../../../db/ids.ts';
import { getOrder, lockOrder, orderOf } from '../../../db/orders.ts';
import { loadStanding, saveReturn } from '../../../db/returns.ts';
import { detailsOf, type ReturnRequest } from './request.ts';

/** A shopper, who has a `customerId`, or a member of staff. */
export interface Requester {
  merchantId: string;
  customerId?: string;
  username?: string | null;
}

/** With the order's appeasements and refunds as they are now, unless its own refund has started. */
export function recalculated(standing: Standing, stored: Return): Return {
  if (hasStarted(stored) || stored.state === 'CANCELED') return stored;
  return {
    ...stored,
    repayments: withinLimit(repaymentsFor(standing, stored.items, stored.changes), standing.limit),
  };
}

export async function recalculateReturn(db: Db, stored: Return): Promise<Return> {
  return recalculated(await loadStanding(db, await getOrder(db, orderOf(stored))), stored);
}

/** To a shopper, another customer's record does not exist. */
export function checkOwner(
  requester: Requester,
  record: { id: string; customerId: string | null },
  what: string,
): void {
  if (requester.customerId !== undefined && requester.customerId !== record.customerId)
    throw notFound(what, record.id);
}

/**
 * The return that a request would make. With `orAll`, one that names no item returns all that can
 * be, which is how a client learns what there is to choose from.
 */
export async function draftReturn(
  db: Db,
  requester: Requester,
  input: ReturnRequest,
  { now, orAll }: { now: Date; orAll: boolean },
): Promise<Return> {
  const order = await getOrder(db, { merchantId: requester.merchantId, id: input.orderId });
  checkOwner(requester, order, 'order');
  if (isUnplaced(order) || order.state === 'canceled') {
    throw invalid('order_not_returnable', `The order is ${order.state}.`, 'orderId');
  }
  const standing = await loadStanding(db, order);
  const asked = await askedItems(db, order, input);
  if (asked.length === 0 && !orAll) {
    throw invalid(
      'invalid_request',
      'returnItems needs an item with a quantityToReturn above zero.',
      'returnItems',
    );
  }
  const all = order.lines
    .map((line) => ({
      lineId: line.id,
      quantity: returnableQuantity(line, standing.returns),
      reason: null,
      at: '',
    }))
    .filter(({ quantity }) => quantity > 0);
  return recalculated(standing, {
    merchantId: order.merchantId,
    id: newId('ret'),
    orderId: order.id,
    customerId: order.customerId,
    state: 'PENDING_CUSTOMER_ACTION',
    origin: requester.customerId === undefined ? 'contactCenter' : 'default',
    agentId: requester.username ?? null,
    items: priceItems(order, standing.returns, asked.length > 0 ? asked : all),
    changes: {},
    repayments: [],
    details:
      requester.customerId === undefined
        ? detailsOf(input)
        : { trackingNumber: input.trackingNumber },
    createdAt: now,
    modifiedAt: now,
  });
}

/** Any reason will do until the merchant has defined some. */
async function askedItems(
  db: Db,
  order: Order,
  { returnItems = [] }: ReturnRequest,
): Promise<AskedItem[]> {
  const reasons = await reasonsOf(db, order.merchantId, 'returnReasons');
  return returnItems.flatMap(({ commerceItemId, quantityToReturn, returnReason }, index) => {
    const at = `returnItems[${index}]`;
    if (
      returnReason &&
      reasons.length > 0 &&
      !reasons.some(({ id, active }) => active && id === returnReason)
    ) {
      throw invalid(
        'reason_not_found',
        `There is no active return reason "${returnReason}".`,
        `${at}.returnReason`,
      );
    }
    return quantityToReturn === 0
      ? []
      : { lineId: commerceItemId, quantity: quantityToReturn, reason: returnReason || null, at };
  });
}

/** Claims the quantities under the order's lock, so that none is returned twice. */
export async function createReturn(
  tx: Tx,
  requester: Requester,
  input: ReturnRequest,
): Promise<string> {
  await lockOrder(tx, { merchantId: requester.merchantId, id: input.orderId });
  const created = await draftReturn(tx, requester, input, { now: tx.now, orAll: false });
  await saveReturn(tx, created);
  return created.id;
}
