/** Orders, customers and agents in the vendor's words, as far as we know what the vendor knows. */

import type { User } from '../../../core/access/access.ts';
import { refundTypeOf } from '../../../core/appeasements/rules.ts';
import type { Customer } from '../../../core/customers/customer.ts';
import { jsonNumber } from '../../../core/json.ts';
import { isCovered } from '../../../core/orders/due.ts';
import {
  discountOf,
  lineValue,
  type Order,
  subtotalOf,
  taxOf,
  totalOf,
} from '../../../core/orders/order.ts';
import { type Tender, type TenderState, uncaptured } from '../../../core/payments/tender.ts';
import type { RefundLimit } from '../../../core/refunds/limit.ts';
import type { Db } from '../../../db/client/connection.ts';
import type { StateNames } from '../../../db/orders/coverage.ts';
import { paymentsOfOrder } from '../../../db/payments/payments.ts';
import { tendersOfOrder } from '../../../db/payments/tenders.ts';

/** We keep one shipping group per order. */
export const SHIPPING_GROUP_ID = 'default';

export const ORDER_STATE_NAMES: StateNames = {
  draft: 'INCOMPLETE',
  quoted: 'QUOTED',
  unpaid: 'PENDING_PAYMENT',
  submitted: 'SUBMITTED',
  amending: 'BEING_AMENDED',
  fulfilled: 'FULFILLED',
  closed: 'NO_PENDING_ACTION',
  canceled: 'REMOVED',
};

export async function orderStateOf(db: Db, order: Order): Promise<string> {
  const isUnpaid =
    order.state === 'submitted' &&
    !isCovered(order, await paymentsOfOrder(db, order), await tendersOfOrder(db, order));
  return ORDER_STATE_NAMES[isUnpaid ? 'unpaid' : order.state];
}

const ROLES = {
  agent: { id: 'csAgentRole', name: 'CS Agent' },
  supervisor: { id: 'csAgentSupervisorRole', name: 'CS Agent Supervisor' },
  admin: { id: 'adminRole', name: 'Administrator' },
};

export function agentInfoView({ username, firstName, lastName, email, role }: User): object {
  return { id: username, firstName, lastName, email, roles: [ROLES[role]] };
}

export function profileView({ id, email, firstName, lastName, createdAt }: Customer): object {
  return {
    id,
    login: email,
    email,
    firstName,
    lastName,
    active: true,
    registrationDate: createdAt.toISOString(),
  };
}

export const PAYMENT_STATES: Record<TenderState, string> = {
  pending: 'INITIAL',
  authorized: 'AUTHORIZED',
  captured: 'SETTLED',
  released: 'REMOVED',
  unused: 'REMOVED',
  declined: 'AUTHORIZE_FAILED',
};

export function paymentMethodOf({ type }: Tender): string {
  return refundTypeOf(type) ?? type;
}

function paymentGroupView(tender: Tender, limit: RefundLimit): object {
  const { currency } = tender.amount;
  const type = paymentMethodOf(tender);
  return {
    id: tender.id,
    paymentGroupClassType: type,
    paymentMethod: type,
    state: PAYMENT_STATES[tender.state],
    currencyCode: currency.code,
    amount: jsonNumber(tender.amount),
    amountAuthorized: jsonNumber(tender.captured.plus(uncaptured(tender))),
    amountDebited: jsonNumber(tender.captured),
    amountCredited: jsonNumber(limit.totals(currency, tender.id).refunded),
  };
}

export async function orderView(db: Db, order: Order, limit: RefundLimit): Promise<object> {
  const currencyCode = order.currency.code;
  const { line1, line2, region, phone, ...address } = order.shippingAddress ?? {};
  return {
    id: order.id,
    state: await orderStateOf(db, order),
    siteId: order.siteId,
    profileId: order.customerId,
    creationTime: order.createdAt.getTime(),
    submittedDate: order.submittedAt?.toISOString() ?? null,
    priceInfo: {
      currencyCode,
      rawSubtotal: jsonNumber(subtotalOf(order)),
      discountAmount: jsonNumber(discountOf(order)),
      amount: jsonNumber(subtotalOf(order).minus(discountOf(order))),
      shipping: jsonNumber(order.shipping),
      tax: jsonNumber(taxOf(order)),
      total: jsonNumber(totalOf(order)),
    },
    commerceItems: order.lines.map((line) => ({
      id: line.id,
      commerceItemId: line.id,
      catalogRefId: line.sku,
      productDisplayName: line.name,
      quantity: line.quantity,
      priceInfo: {
        currencyCode,
        listPrice: jsonNumber(line.unitPrice),
        amount: jsonNumber(lineValue(line).minus(line.discount)),
      },
    })),
    shippingGroups: [
      {
        id: SHIPPING_GROUP_ID,
        priceInfo: {
          currencyCode: order.shipping.currency.code,
          amount: jsonNumber(order.shipping),
        },
        shippingAddress: {
          ...address,
          address1: line1,
          address2: line2,
          state: region,
          phoneNumber: phone,
        },
      },
    ],
    paymentGroups: limit.tenders.map((tender) => paymentGroupView(tender, limit)),
  };
}
