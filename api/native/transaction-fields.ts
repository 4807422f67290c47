/** What payments, payouts and checkouts have in common: mostly what some dialect passes on. */
import { z } from 'zod';
import { withTwoDecimals } from '../../connectors/dialects/amounts.ts';
import { Money } from '../../core/money/money.ts';
import { Amount, Id, Metadata, Name } from '../http/schemas.ts';

const OwnUrl = z
  .string()
  .max(2000)
  .optional()
  .meta({ description: "Instead of the endpoint's URL, for this one alone. Empty: no call." });

const Vat = z
  .strictObject({
    type: z.enum(['calculated', 'untaxed', 'mixed']),
    rate: z.coerce
      .string()
      .regex(/^\d\d?$/, 'must be a whole percentage')
      .optional(),
    amount: Amount.refine(
      (text) => /^\d{1,15}(\.\d\d?)?$/.test(text),
      'must be an amount with at most two decimals',
    )
      .transform((text) =>
        withTwoDecimals(Money.parse(text, { code: 'RUB', digits: 2 }, 'vat.amount')),
      )
      .optional(),
  })
  .refine(({ type, rate }) => (type === 'calculated') === (rate !== undefined), {
    path: ['rate'],
    message: 'goes with the type calculated, and only with that',
  })
  .refine(({ type, amount }) => (type === 'untaxed') === (amount === undefined), {
    path: ['amount'],
    message: 'goes with every type but untaxed',
  });

export const TransactionFields = z.strictObject({
  nonce: Name.optional().meta({
    description: 'The same request again gives the first result; another is refused.',
  }),
  providerTags: z
    .array(Name)
    .max(20)
    .optional()
    .meta({ description: 'Only processors with one of these tags.' }),
  payType: Name.optional().meta({
    description: 'For the tenders that go to a processor, and name none of their own.',
  }),
  orderNumber: Id.optional().meta({
    description: "What a gateway's dialect calls the order. Else its id.",
  }),
  description: z.string().max(1024).optional(),
  vat: Vat.optional().meta({ description: 'For a payment between businesses.' }),
  providerData: Metadata.unwrap().optional(),
  validationUrl: OwnUrl,
  resultUrl: OwnUrl,
  metadata: Metadata,
});
