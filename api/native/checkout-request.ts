import { z } from 'zod';
import { Amount, Email, Id, Name, WebUrl, Whole } from '../http/schemas.ts';
import { TransactionFields } from './transaction-fields.ts';

export const StoreCredit = z.object({
  amount: Amount,
  // It becomes a segment of a path, in which these two would lead somewhere else.
  upstreamId: Id.refine((id) => id !== '.' && id !== '..', 'must not be only dots'),
  name: Name.optional().meta({ description: 'A credit without one is not shown.' }),
  iconUrl: WebUrl.optional(),
  lastFour: z.string().max(4).optional(),
});

const CustomField = z.strictObject({
  name: z.string().regex(/^[\w-]{1,64}$/, 'must be letters, digits, - and _'),
  label: Name,
  required: z.boolean().default(true),
});

export const CheckoutOptions = z.object({
  storeCredits: z
    .array(StoreCredit)
    .max(10)
    .refine(
      (credits) => new Set(credits.map((it) => it.upstreamId)).size === credits.length,
      'must not repeat an upstreamId',
    )
    .default([]),
});

export const CheckoutFields = TransactionFields.extend({
  upstreamId: Id.optional().meta({ description: 'Your own name for the checkout.' }),
  email: Email.optional(),
  capture: z.enum(['automatic', 'manual']).default('automatic'),
  successUrl: WebUrl.optional(),
  failureUrl: WebUrl.optional().meta({ description: 'For a shopper who gives up.' }),
  expiresInSeconds: Whole(1, 7 * 86_400).default(3600),
  customFields: z.array(CustomField).max(10).default([]).meta({
    description:
      "Asked for on the page, checked by your dataValidation endpoint, and added to the payment's metadata, or to the session's if there is nothing to pay.",
  }),
  options: CheckoutOptions.default({ storeCredits: [] }),
});
export type CheckoutFields = z.infer<typeof CheckoutFields>;
