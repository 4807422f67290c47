import { z } from 'zod';
import { lineStateOf, type RefundType } from '../../../core/appeasements/appeasement.ts';
import { refundTypeOf } from '../../../core/appeasements/rules.ts';
import { concessionView } from '../../../core/concessions/view.ts';
import { jsonNumber } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import { type Order, totalOf } from '../../../core/orders/order.ts';
import type { Standing } from '../../../core/orders/standing.ts';
import type { Tender } from '../../../core/payments/tender.ts';
import { currentParts, type RefundPart } from '../../../core/refunds/refund.ts';
import { required } from '../../../core/refusal.ts';
import { RETURN_STATES, type Return, type ReturnState } from '../../../core/returns/return.ts';
import { returnableQuantity, sumShares, worth } from '../../../core/returns/shares.ts';
import type { Db } from '../../../db/client/connection.ts';
import { concessionsOfReturn } from '../../../db/concessions/concessions.ts';
import { getCustomer } from '../../../db/customers/customers.ts';
import { getOrder, orderOf } from '../../../db/orders/orders.ts';
import { loadStanding } from '../../../db/orders/standing.ts';
import { NumberResponse } from '../../http/schemas.ts';
import type { Audience } from './access.ts';
import { ConcessionResponse } from './concessions.ts';
import { profileView, SHIPPING_GROUP_ID } from './order-view.ts';

/** `CANCELED` is ours; the others are the vendor's. */
export const RETURN_STATE_NAMES: Record<ReturnState, string> = {
  PENDING_CUSTOMER_ACTION: 'Approved',
  PARTIAL_RETURN: 'Partial Return',
  FULL_RETURN: 'Full Return',
  PENDING_REFUND: 'Pending Refund',
  COMPLETE: 'Complete',
  CANCELED: 'Canceled',
};

const numbers = <Name extends string>(...names: Name[]): Record<Name, typeof NumberResponse> =>
  Object.fromEntries(names.map((name) => [name, NumberResponse])) as Record<
    Name,
    typeof NumberResponse
  >;

const RefundInfo = z.object({
  currencyCode: z.string(),
  secondaryCurrencyCode: z.string().nullable(),
  ...numbers(
    'itemRefund',
    'discountShare',
    'actualShippingRefund',
    'actualTaxRefund',
    'otherRefund',
    'returnFee',
    'actualShippingSurchargeRefund',
    'shippingTaxRefund',
    'appeasementRefundAdjustment',
    'secondaryCurrencyAppeasementRefundAdjustment',
    'secondaryAppeasementRefundAdjustment',
    'amountOffDue',
    'amountOverLimit',
    'totalRefundAmount',
    'secondaryCurrencyTotalRefundAmount',
  ),
});

const Item = z.object({
  commerceItemId: z.string(),
  shippingGroupId: z.string(),
  displayName: z.string(),
  quantityToReturn: z.int(),
  quantityReceived: z.int(),
  quantityAvailable: z.int().meta({ description: 'What is in no return yet.' }),
  returnReason: z.string().nullable(),
  disposition: z.string().nullable(),
  refundAmount: NumberResponse,
});

export const ReturnResponse = z
  .looseObject({
    id: z.string().nullable().meta({ description: 'Null in a calculation.' }),
    requestId: z.string().nullable(),
    orderId: z.string(),
    state: z
      .union([z.string(), z.object({ displayKey: z.string(), displayName: z.string() })])
      .meta({ description: 'An object in the Agent API.' }),
    returnRequestStatus: z.enum(RETURN_STATES),
    originOfReturn: z.enum(['default', 'contactCenter']),
    returnItems: z.array(Item),
    refundInfo: RefundInfo,
    pendingApproval: ConcessionResponse.nullish().meta({
      description:
        'A correction or a refund in advance that waits for a second person. Not in the Store API.',
    }),
    refundMethodList: z.array(
      z.object({
        refundType: z.string(),
        paymentGroupId: z.string().nullable(),
        amount: NumberResponse,
        currencyCode: z.string(),
        state: z.string(),
      }),
    ),
  })
  .meta({
    id: 'Return',
    description: "The Admin API also has refundInfo's members, and returnItemList, at the top.",
  });
export type ReturnResponse = z.infer<typeof ReturnResponse>;

function refundInfoOf(
  order: Order,
  { items, changes, repayments }: Return,
): z.infer<typeof RefundInfo> {
  const zero = Money.zero(order.currency);
  const { goods, discount, shipping, tax, other, fee } = {
    ...sumShares(order, items),
    other: zero,
    fee: zero,
    ...changes,
  };
  const [primary, secondary] = [required(repayments[0], 'repayment'), repayments[1]];
  return {
    currencyCode: order.currency.code,
    secondaryCurrencyCode: secondary?.refund.currency.code ?? null,
    itemRefund: jsonNumber(goods.minus(discount)),
    discountShare: jsonNumber(discount),
    actualShippingRefund: jsonNumber(shipping),
    actualTaxRefund: jsonNumber(tax),
    otherRefund: jsonNumber(other),
    returnFee: jsonNumber(fee),
    actualShippingSurchargeRefund: jsonNumber(zero),
    shippingTaxRefund: jsonNumber(zero),
    appeasementRefundAdjustment: jsonNumber(primary.adjustment),
    secondaryCurrencyAppeasementRefundAdjustment: jsonNumber(secondary?.adjustment ?? zero),
    // The vendor's guide prints this spelling too.
    secondaryAppeasementRefundAdjustment: jsonNumber(secondary?.adjustment ?? zero),
    amountOffDue: jsonNumber(primary.offDue),
    amountOverLimit: jsonNumber(primary.overLimit),
    totalRefundAmount: jsonNumber(primary.refund),
    secondaryCurrencyTotalRefundAmount: jsonNumber(secondary?.refund ?? zero),
  };
}

function refundMethodsOf(
  { refunds, limit }: Standing,
  { id }: Return,
): ReturnResponse['refundMethodList'] {
  const refund = refunds.find((candidate) => candidate.id === id);
  return (refund ? currentParts(refund) : []).map((part) => {
    const tender = limit.tenders.find((candidate) => candidate.id === part.tenderId);
    return {
      refundType: refundTypeOfPart(part, tender),
      paymentGroupId: part.tenderId,
      amount: jsonNumber(part.amount),
      currencyCode: part.amount.currency.code,
      state: lineStateOf(part),
    };
  });
}

export async function returnView(db: Db, api: Audience, shown: Return): Promise<ReturnResponse> {
  const standing = await loadStanding(db, await getOrder(db, orderOf(shown)));
  const { order, returns } = standing;
  const { merchantId, customerId, state } = shown;
  const id = returns.some((stored) => stored.id === shown.id) ? shown.id : null;
  const returnItems = shown.items.map((item) => {
    const line = order.lines.find((candidate) => candidate.id === item.lineId);
    return {
      commerceItemId: item.lineId,
      shippingGroupId: SHIPPING_GROUP_ID,
      displayName: line?.name ?? item.lineId,
      quantityToReturn: item.quantity,
      quantityReceived: item.received,
      quantityAvailable: line ? returnableQuantity(line, returns) : 0,
      returnReason: item.reason,
      disposition: item.disposition,
      refundAmount: jsonNumber(worth(item.shares)),
    };
  });
  const refundInfo = refundInfoOf(order, shown);
  const { comments, ...details } = shown.details;
  const concessions = api === 'store' || id === null ? [] : await concessionsOfReturn(db, shown);
  const waiting = concessions.find((it) => it.state === 'pendingApproval');
  return {
    id,
    requestId: id,
    authorizationNumber: id,
    orderId: order.id,
    state: api === 'agent' ? { displayKey: state, displayName: RETURN_STATE_NAMES[state] } : state,
    returnRequestStatus: state,
    originOfReturn: shown.origin,
    creationDate: shown.createdAt.toISOString(),
    orderInfo: {
      orderId: order.id,
      currencyCode: order.currency.code,
      total: jsonNumber(totalOf(order)),
    },
    profileInfo:
      customerId === null
        ? null
        : profileView(await getCustomer(db, { merchantId, id: customerId })),
    returnItems,
    refundInfo,
    refundMethodList: refundMethodsOf(standing, shown),
    ...details,
    // What staff write about a return is not for the shopper.
    ...(api !== 'store' && {
      agentId: shown.agentId,
      comments,
      pendingApproval: waiting ? concessionView(waiting) : null,
    }),
    ...(api === 'admin' && { ...refundInfo, returnItemList: returnItems }),
  };
}

export async function returnViews(
  db: Db,
  api: Audience,
  returns: readonly Return[],
): Promise<ReturnResponse[]> {
  const views: ReturnResponse[] = [];
  for (const each of returns) views.push(await returnView(db, api, each));
  return views;
}

function refundTypeOfPart(
  { route, accountId }: RefundPart,
  tender: Tender | undefined,
): RefundType {
  if (route === 'account' && accountId !== tender?.accountId) return 'storeCredit';
  return (route !== 'external' && tender && refundTypeOf(tender.type)) || 'externalRefund';
}
