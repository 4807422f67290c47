import { z } from 'zod';
import { Amount, CurrencyCode, Id, Instant, Name, Token, WebUrl } from '../http/schemas.ts';
import { TransactionFields } from './transaction-fields.ts';

const common = {
  amount: Amount.optional().meta({
    description: "In the tender's currency. Else as much as is due and available.",
  }),
  payType: Name.optional().meta({
    description: 'Your own name for the kind of tender. Else its type.',
  }),
};
const processor = Name.optional().meta({ description: "A processor's name." });

const TenderRequest = z.discriminatedUnion('type', [
  z
    .strictObject({
      type: z.literal('card'),
      token: Token.optional(),
      hosted: z
        .literal(true)
        .optional()
        .meta({ description: "Instead of a token: the processor's own page takes the card." }),
      processor,
      ...common,
    })
    .refine(({ token, hosted }) => (token === undefined) !== (hosted === undefined), {
      path: ['token'],
      message: 'is required, unless hosted is true instead',
    }),
  z
    .strictObject({
      type: z.literal('giftCard'),
      code: Name.optional(),
      accountId: Id.optional(),
      processor,
      ...common,
    })
    .refine(({ code, accountId }) => (code === undefined) !== (accountId === undefined), {
      path: ['code'],
      message: 'is required, unless accountId is given instead',
    }),
  z.strictObject({ type: z.enum(['storeCredit', 'points']), accountId: Id, ...common }),
  z.strictObject({ type: z.literal('source'), sourceId: Id, ...common }),
]);

export const PaymentRequest = TransactionFields.extend({
  orderId: Id,
  capture: z.enum(['automatic', 'manual']).default('automatic'),
  captureAt: Instant.optional().meta({
    description: 'Deferred billing: authorize now, and capture then.',
  }),
  partial: z.boolean().default(false).meta({ description: 'Allows paying less than is due.' }),
  tenders: z.array(TenderRequest).min(1).max(20),
  returnUrl: WebUrl.optional().meta({
    description: "Where the processor's own pages send the customer back to.",
  }),
});

export const CaptureRequest = z.strictObject({
  amount: Amount.optional().meta({ description: 'Else all that is left.' }),
  currency: CurrencyCode.optional().meta({ description: "Of the amount. Else the order's." }),
  final: z.boolean().default(false).meta({ description: 'Releases what is left afterwards.' }),
});
