/** The endpoints and the `subsequentAuth` tags are the vendor's. The bodies are ours: its own are not public. */
import { z } from 'zod';
import { DISPUTE_STATES } from '../../../core/disputes/dispute.ts';

export const ENDPOINTS = {
  authorization: 'Hold an amount on a card or an outside gift card',
  deposit: 'Take part or all of an authorization',
  reversal: 'Release an authorization, and refuse it from now on if it has not arrived yet',
  return: 'Pay back a deposit, or with a token and no authorization, pay out',
  balanceInquiry: "Read a gift card's balance",
  getToken:
    'Give a token that can be charged again, or start a source that the customer must confirm',
  generateGift: 'Make a gift card, and give its code as the token',
  activateGift: 'Activate a gift card, adding the amount to it',
  rechargeGift: 'Add the amount to a gift card',
  deleteToken:
    'Forget a token, and accept one that is gone already. Our own: called only if the setting deletesTokens is true',
} as const;
export type Endpoint = keyof typeof ENDPOINTS;

const MinorUnits = z
  .string()
  .regex(/^(0|[1-9]\d{0,17})$/)
  .meta({ description: 'Minor units, as digits.' });
const optional = (description: string): z.ZodType<string | null | undefined> =>
  z.string().nullish().meta({ description });

export const ServiceRequest = z
  .object({
    requestId: z
      .string()
      .min(1)
      .meta({ description: 'Act once per id, and for 24 hours give a repeat the present answer.' }),
    processorId: z.string().meta({
      description: 'Events about this request go to /v1/processors/{processorId}/events.',
    }),
    merchantId: optional('After the override for the site.'),
    orderId: optional('Absent for gift cards, tokens and payouts.'),
    amount: MinorUnits,
    currency: z.string().meta({ description: 'After the cross-reference.' }),
    currencyDigits: z.int().min(0).max(8),
    country: optional("The shipping address's, after the cross-reference."),
    payType: optional('After the cross-reference.'),
    token: optional(
      "A card's token or a gift card's code. Without one, answer PENDING with a page that takes the card.",
    ),
    returnUrl: optional('Where your page sends the customer afterwards.'),
    sourceType: optional('getToken: the type of source.'),
    flow: optional('getToken: standard, redirect or receiver.'),
    authorizationRequestId: optional('The requestId of the authorization that this draws on.'),
    authorizationTransactionId: optional('Its transactionId, if we learned it.'),
    voidRest: z
      .boolean()
      .optional()
      .meta({ description: 'deposit: release what is left of the authorization.' }),
    subsequentAuth: z
      .enum(['Y', 'N'])
      .optional()
      .meta({ description: 'Y if the merchant, not the customer, initiates it.' }),
    subsequentAuthReason: z.enum(['REAUTH', 'RESUBMIT', 'INSTALLMENT']).optional(),
    subsequentAuthTransactionID: optional("The customer's own first transaction."),
    subsequentAuthOriginalAmount: MinorUnits.optional(),
  })
  .meta({ id: 'Request' });
export type ServiceRequest = z.infer<typeof ServiceRequest>;

const requestId = z.string();
const Short = z.string().min(1).max(255);

export const ServiceReply = z
  .discriminatedUnion('status', [
    z.object({
      requestId,
      status: z.literal('ACCEPT'),
      transactionId: Short,
      token: Short.optional(),
      balance: MinorUnits.optional(),
    }),
    z.object({
      requestId,
      status: z.enum(['REJECT', 'ERROR']),
      reasonCode: z.string().max(255).nullish().meta({
        description:
          'ERROR with none, or with SU, means that the outcome is unknown. BELOW_MINIMUM says that the amount is too small, and is no decline.',
      }),
    }),
    z.object({
      requestId,
      status: z.literal('PENDING'),
      redirectUrl: z.url({ protocol: /^https?$/ }),
    }),
  ])
  .meta({ id: 'Reply' });
export type ServiceReply = z.infer<typeof ServiceReply>;

/** The one reason code that has a meaning of its own. */
export const BELOW_MINIMUM = 'BELOW_MINIMUM';

const Instant = z.iso.datetime({ offset: true });

const fact = {
  transactionId: Short.meta({ description: 'The same in every report of this movement.' }),
  authorizationRequestId: Short.nullish(),
  authorizationTransactionId: Short.meta({
    description: 'Of the authorization that it draws on. A payout is a return that names itself.',
  }),
  occurredAt: Instant,
};
const requested = {
  requestId: Short.nullish().meta({
    description: 'Required if Tenderflow asked for it, or it would be counted twice.',
  }),
};
const priced = {
  amount: MinorUnits.refine((digits) => digits !== '0', 'must be above zero'),
  currency: Short.meta({ description: 'As in the request for the authorization.' }),
  currencyDigits: z.int().min(0).max(8),
};

export const ServiceMovement = z
  .discriminatedUnion('type', [
    z.object({ type: z.literal('deposit'), ...fact, ...requested, ...priced }),
    z.object({
      type: z.literal('return'),
      ...fact,
      ...requested,
      ...priced,
      failureCode: Short.nullish().meta({ description: 'Set once it has failed after all.' }),
    }),
    z
      .object({
        type: z.literal('reversal'),
        ...fact,
        ...requested,
        lapsed: z.boolean().optional().meta({ description: 'The hold ran out of time.' }),
      })
      .meta({ description: 'All that was still held is free. Not for what voidRest frees.' }),
    z.object({
      type: z.literal('dispute'),
      ...fact,
      ...priced,
      state: z.enum(DISPUTE_STATES).meta({
        description:
          'An inquiry takes no money, and ends as closed unless it becomes a chargeback, which is open and then lost or won.',
      }),
      answered: z.boolean().optional().meta({ description: 'The shop has given its evidence.' }),
      reason: Short.nullish(),
      respondBy: Instant.nullish(),
      url: z
        .url({ protocol: /^https?$/ })
        .max(2000)
        .nullish()
        .meta({ description: 'Where the shop gives its evidence.' }),
    }),
  ])
  .meta({ id: 'Movement' });
export type ServiceMovement = z.infer<typeof ServiceMovement>;

export const MovementEvent = z.object({ movement: ServiceMovement }).meta({ id: 'MovementEvent' });

const paged = {
  requestId: z.string().min(1).meta({ description: 'New in each call, for the reply to repeat.' }),
  processorId: z.string().meta({ description: 'As in the requests for the authorizations.' }),
  cursor: optional("The previous page's nextCursor."),
};

export const MovementsRequest = z
  .union([
    z
      .object({ ...paged, since: Instant, until: Instant })
      .meta({ description: 'All that was made or has changed from since, and before until.' }),
    z
      .object({
        ...paged,
        authorizationRequestId: z.string(),
        authorizationTransactionId: optional('If we learned it.'),
      })
      .meta({ description: 'All that draws on one authorization.' }),
  ])
  .meta({ id: 'MovementsRequest' });
export type MovementsRequest = z.infer<typeof MovementsRequest>;

export const MovementsReply = z
  .object({
    requestId,
    movements: z
      .array(ServiceMovement)
      .meta({ description: 'Each as it stands now. A reply may have 256 KiB, so give some 100.' }),
    nextCursor: z
      .string()
      .min(1)
      .max(2000)
      .nullish()
      .meta({ description: 'None on the last page.' }),
  })
  .meta({ id: 'MovementsReply' });
export type MovementsReply = z.infer<typeof MovementsReply>;
