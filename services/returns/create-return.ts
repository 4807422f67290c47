import { isUnplaced, type Order } from '../../core/orders/order.ts';
import { invalid, notFound } from '../../core/refusal.ts';
import { recalculated } from '../../core/returns/repayments.ts';
import type { Return } from '../../core/returns/return.ts';
import {
  type AskedItem,
  priceItems,
  repriced,
  returnableQuantity,
} from '../../core/returns/shares.ts';
import { reasonsOf } from '../../db/appeasements/catalog.ts';
import type { Db } from '../../db/client/connection.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { getOrder, lockOrder } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { saveReturn } from '../../db/returns/returns.ts';

/** A shopper, who has a `customerId`, or a member of staff. */
export interface Requester {
  merchantId: string;
  customerId?: string;
  username?: string | null;
}

export interface ReturnInput {
  orderId: string;
  /** One with a quantity of zero is passed over. */
  items: Omit<AskedItem, 'at'>[];
  details: Return['details'];
}

/** Claims the quantities under the order's lock, so that none is returned twice. */
export async function createReturn(
  tx: Tx,
  requester: Requester,
  input: ReturnInput,
): Promise<string> {
  await lockOrder(tx, { merchantId: requester.merchantId, id: input.orderId });
  const draft = await draftReturn(tx, requester, input, { now: tx.now, orAll: false });
  const id = tx.newId('ret');
  await saveReturn(tx, { ...draft, id });
  return id;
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
  input: ReturnInput,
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
    throw invalid('invalid_request', 'items needs an item with a quantity above zero.', 'items');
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
    items: priceItems(order, repriced(order, standing.returns), asked.length > 0 ? asked : all),
    changes: {},
    correctedByRole: null,
    receivedByRole: null,
    repayments: [],
    details:
      requester.customerId === undefined
        ? input.details
        : { trackingNumber: input.details.trackingNumber },
    createdAt: now,
    modifiedAt: now,
  });
}

/** Any reason will do until the merchant has defined some. */
async function askedItems(db: Db, order: Order, { items }: ReturnInput): Promise<AskedItem[]> {
  const reasons = await reasonsOf(db, order.merchantId, 'returnReasons');
  return items.flatMap((item, index) => {
    const [{ reason, quantity }, at] = [item, `items[${index}]`];
    if (reason && reasons.length > 0 && !reasons.some(({ id, active }) => active && id === reason))
      throw invalid(
        'reason_not_found',
        `There is no active return reason "${reason}".`,
        `${at}.reason`,
      );
    return quantity === 0 ? [] : { ...item, at };
  });
}
