import { z } from 'zod';
import { conflict, invalid } from '../../../core/refusal.ts';
import type { ReceivedItem } from '../../../core/returns/receipt.ts';
import { RETURN_STATES, type Return, type ReturnState } from '../../../core/returns/return.ts';
import type { ReturnInput } from '../../../services/returns/create-return.ts';
import type { ReturnUpdate } from '../../../services/returns/update-return.ts';
import { Amount, Id, Name, Text, Whole } from '../../http/schemas.ts';
import type { StaffApi } from './access.ts';

/** The vendor's clients send quantities as text too. */
const Quantity = z.preprocess(
  (value) => (typeof value === 'string' && /^\d{1,7}$/.test(value) ? Number(value) : value),
  Whole(0, 1_000_000),
);

const Details = z
  .object({
    trackingNumber: Name.nullable(),
    returnLabel: Text.nullable(),
    comments: Text.nullable(),
    additionalProperties: z
      .record(Name, z.union([Text, z.boolean(), z.int(), z.null()]))
      .refine((fields) => Object.keys(fields).length <= 50, 'has more than 50 fields')
      .nullable(),
  })
  .partial();

/** Other members are ignored, so that an answer can be changed and sent back whole. */
export const ReturnRequest = Details.extend({
  orderId: Id,
  returnItems: z
    .array(
      z.object({
        commerceItemId: Id,
        quantityToReturn: Quantity,
        returnReason: z.string().max(255).nullish(),
      }),
    )
    .max(1000)
    .optional(),
});
export type ReturnRequest = z.infer<typeof ReturnRequest>;

const Amounts = z
  .object({
    actualShippingRefund: Amount,
    actualTaxRefund: Amount,
    otherRefund: Amount,
    returnFee: Amount,
  })
  .partial();

const ReceivedItems = z
  .array(
    z.object({
      commerceItemId: Id,
      quantityReceived: Quantity.optional().meta({ description: 'In all, so far.' }),
      quantityToReceive: Quantity.optional().meta({
        description: 'On top of what was received before.',
      }),
      disposition: Name.nullish(),
    }),
  )
  .max(1000);

const UPDATE_OPERATIONS = [
  'receiveReturns',
  'adjustRefundAmounts',
  'initiateRefund',
  'markManualRefund',
  'markAsComplete',
  'cancel',
] as const;

export const UpdateRequest = Details.extend({
  op: z.enum(UPDATE_OPERATIONS).optional(),
  refundType: z.enum(['storeCredit']).optional().meta({
    description: "With initiateRefund: pay the customer's store credit, and not the tenders.",
  }),
  ...Amounts.shape,
  refundInfo: Amounts.optional(),
  returnItems: ReceivedItems.optional(),
  returnItemList: ReceivedItems.optional(),
  state: z
    .union([z.enum(RETURN_STATES), z.looseObject({})])
    .optional()
    .meta({
      description: 'Admin API only: FULL_RETURN, COMPLETE (paid by your own system) or CANCELED.',
    }),
});
export type UpdateRequest = z.infer<typeof UpdateRequest>;

export function returnInputOf(request: ReturnRequest): ReturnInput {
  const items = (request.returnItems ?? []).map((item) => ({
    lineId: item.commerceItemId,
    quantity: item.quantityToReturn,
    reason: item.returnReason || null,
  }));
  return { orderId: request.orderId, items, details: Details.parse(request) };
}

type Operation = (typeof UPDATE_OPERATIONS)[number];

const ACTIONS: Partial<Record<Operation, ReturnUpdate['action']>> = {
  initiateRefund: 'pay',
  markManualRefund: 'payOutside',
  markAsComplete: 'paidOutside',
  cancel: 'cancel',
};

const CORRECTIONS = [
  ['shipping', 'actualShippingRefund'],
  ['tax', 'actualTaxRefund'],
  ['other', 'otherRefund'],
  ['fee', 'returnFee'],
] as const;

export function returnUpdateOf(
  api: StaffApi,
  stored: Return,
  request: UpdateRequest,
): ReturnUpdate {
  const state = typeof request.state === 'string' ? request.state : undefined;
  const op = request.op ?? (api === 'admin' ? operationFor(stored, state) : undefined);
  const receives = op === 'receiveReturns';
  if (request.refundType && op !== 'initiateRefund')
    throw invalid(
      'invalid_refund_type',
      'refundType goes with the op initiateRefund, and only with that.',
      'refundType',
    );
  const corrections = CORRECTIONS.flatMap(([name, field]) =>
    [request[field], request.refundInfo?.[field]].flatMap((amount) =>
      amount === undefined ? [] : { name, amount, field },
    ),
  );
  return {
    details: Details.parse(request),
    receipt:
      receives || request.returnItemList
        ? { items: receivedItemsOf(stored, request), orAll: receives && state !== 'PARTIAL_RETURN' }
        : undefined,
    expectedState: receives && !request.op ? state : undefined,
    corrections: receives || op === 'cancel' ? [] : corrections,
    action: request.refundType ? 'payAsCredit' : op && ACTIONS[op],
    // As at the vendor, neither receiving nor the Admin API recalculates the adjustment.
    recalculates: !receives && api === 'agent',
  };
}

/** The Admin API may name the state to reach instead of an operation. */
function operationFor(stored: Return, state: ReturnState | undefined): Operation | undefined {
  if (state === undefined || state === stored.state) return undefined;
  const operations: Partial<Record<ReturnState, Operation>> = {
    PARTIAL_RETURN: 'receiveReturns',
    FULL_RETURN: 'receiveReturns',
    PENDING_REFUND: 'markManualRefund',
    COMPLETE: 'markAsComplete',
    CANCELED: 'cancel',
  };
  if (operations[state] && stored.state !== 'COMPLETE') return operations[state];
  throw conflict('return_locked', `A return cannot go back to ${state}.`, { field: 'state' });
}

function receivedItemsOf(stored: Return, request: UpdateRequest): ReceivedItem[] {
  if (request.state === 'FULL_RETURN' && stored.state !== request.state) return [];
  const list = request.returnItemList ? 'returnItemList' : 'returnItems';
  return (request[list] ?? []).map((item, index) => ({
    lineId: item.commerceItemId,
    inAll: item.quantityReceived,
    more: item.quantityToReceive,
    disposition: item.disposition,
    at: `${list}[${index}]`,
  }));
}
