import { z } from 'zod';
import { RETURN_STATES, type ReturnState } from '../../../core/returns/return.ts';
import { Amount, Id, Name, Text, Whole } from '../../http/schemas.ts';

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

export const ReturnUpdate = Details.extend({
  op: z.enum(UPDATE_OPERATIONS).optional(),
  ...Amounts.shape,
  refundInfo: Amounts.optional(),
  returnItems: ReceivedItems.optional(),
  returnItemList: ReceivedItems.optional(),
  state: z
    .union([z.enum(Object.keys(RETURN_STATES) as ReturnState[]), z.looseObject({})])
    .optional()
    .meta({
      description: 'Admin API only: FULL_RETURN, COMPLETE (paid by your own system) or CANCELED.',
    }),
});
export type ReturnUpdate = z.infer<typeof ReturnUpdate>;

export function detailsOf(input: z.infer<typeof Details>): z.infer<typeof Details> {
  return Details.parse(input);
}
