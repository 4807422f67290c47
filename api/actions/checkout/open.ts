import { z } from 'zod';
import type { Checkout, Credit } from '../../../core/checkout/session.ts';
import { currenciesOf } from '../../../core/due.ts';
import { Money } from '../../../core/money.ts';
import { moneyCurrencyOf, type Order } from '../../../core/order.ts';
import type { PaymentOptions } from '../../../core/payment.ts';
import { start } from '../../../core/processes.ts';
import { conflict } from '../../../core/refusal.ts';
import { later, SECOND_MS } from '../../../core/time.ts';
import { insertCheckout } from '../../../db/checkouts.ts';
import type { Tx } from '../../../db/database.ts';
import { loadDue } from '../../../db/due.ts';
import { newId } from '../../../db/ids.ts';
import { newToken, type Vault } from '../../../db/secrets.ts';
import { Amount, Email, Id, Name, WebUrl, Whole } from '../../http/schemas.ts';
import { type ApiContext, publicUrlOf } from '../../services.ts';
import { checkOwnUrls, TransactionFields } from '../transaction-fields.ts';

const StoreCredit = z.object({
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
      "Asked for on the page, checked by your dataValidation endpoint, and added to the payment's metadata.",
  }),
  options: CheckoutOptions.default({ storeCredits: [] }),
});
export type CheckoutFields = z.infer<typeof CheckoutFields>;

export function checkoutPath(vault: Vault, { merchantId, sealedToken }: Checkout): string {
  return `/checkout/${vault.open(merchantId, sealedToken)}`;
}

export function linkTo(call: ApiContext & { url: URL }, checkout: Checkout): string {
  return publicUrlOf(call, call.url) + checkoutPath(call.vault, checkout);
}

function creditsOf(order: Order, given: z.infer<typeof StoreCredit>[]): Credit[] {
  return given.map(
    ({ upstreamId, amount, name = null, iconUrl = null, lastFour = null }, index) => {
      const at = `options.storeCredits[${index}].amount`;
      const offered = Money.parsePositive(amount, moneyCurrencyOf(order, at), at);
      return {
        upstreamId,
        name,
        iconUrl,
        lastFour,
        offered,
        state: 'offered',
        amount: null,
        sourceId: null,
      };
    },
  );
}

/** The order's lock must be held. Returns the checkout's id. */
export async function openCheckout(
  tx: Tx,
  context: ApiContext,
  order: Order,
  fields: CheckoutFields & Pick<PaymentOptions, 'number' | 'dialectOptions'>,
  own: Partial<Pick<Checkout, 'ownsOrder' | 'format'>> = {},
): Promise<string> {
  const { merchantId, state } = order;
  const {
    upstreamId = null,
    email = null,
    successUrl = null,
    failureUrl = null,
    expiresInSeconds,
    customFields,
    options,
    capture,
    metadata,
    ...paymentOptions
  } = fields;
  if (state === 'closed' || state === 'canceled')
    throw conflict('order_not_payable', `The order is ${state}.`, { field: 'orderId' });
  const due = await loadDue(tx, order);
  if (currenciesOf(order).every((currency) => due(currency).isZero()))
    throw conflict('nothing_due', 'Nothing is due on the order.');
  await checkOwnUrls(tx, context, merchantId, paymentOptions);
  const token = newToken('cs');
  const checkout: Checkout = {
    merchantId,
    id: newId('chk'),
    orderId: order.id,
    ownsOrder: false,
    state: 'open',
    closing: false,
    sealedToken: context.vault.seal(merchantId, token),
    upstreamId,
    email,
    successUrl,
    failureUrl,
    format: null,
    credits: creditsOf(order, options.storeCredits),
    accounts: [],
    customFields,
    terms: { capture, metadata, options: paymentOptions },
    paymentId: null,
    payerId: null,
    expiresAt: later(tx.now, expiresInSeconds * SECOND_MS),
    createdAt: tx.now,
    ...own,
  };
  await insertCheckout(tx, checkout, token);
  await tx.enqueue(
    start(
      'checkout',
      { merchantId, id: checkout.id, expiresAtMs: checkout.expiresAt.getTime() },
      order.id,
    ),
  );
  return checkout.id;
}
