/** The calls that we make to merchants, for the API reference. */

import { z } from 'zod';
import { DISPUTE_STATES } from '../../core/disputes/dispute.ts';
import { DisputeResponse } from '../native/disputes.ts';
import { PaymentResponse } from '../native/payments.ts';
import { PayoutResponse } from '../native/payouts.ts';
import { PlanResponse } from '../native/plans.ts';
import { RefundResponse } from '../native/refunds.ts';
import { SourceResponse } from '../native/sources.ts';
import { AppeasementChange, AppeasementResponse } from '../vendors/oracle/appeasement-answer.ts';

export interface Webhook {
  summary: string;
  description: string;
  mediaType?: string;
  body: z.ZodType;
  reply?: z.ZodType;
}

const text = z.string();
const FORM = 'application/x-www-form-urlencoded';
const SIGNED = 'Signed by the Standard Webhooks rules.';
const VENDOR = "In the vendor's shape; docs/dialects.md says what is confirmed.";

function question(subject: string, view: z.ZodType): Webhook {
  return {
    summary: `Asks whether a ${subject} may go ahead`,
    description: SIGNED,
    body: z.object({
      type: z.literal(`${subject}.validation`),
      timestamp: text,
      data: z.object({ validationId: text, [subject]: view }),
    }),
    reply: z.object({ approved: z.boolean(), reason: text.optional() }),
  };
}

function result(subject: string, states: string[], view: z.ZodType): Webhook {
  return {
    summary: `Tells what became of a ${subject}`,
    description: `${SIGNED} Any 2xx counts as delivered.`,
    body: z.object({
      id: text,
      type: z.enum(states.map((state) => `${subject}.${state}`)),
      timestamp: text,
      data: z.object({ [subject]: view }),
    }),
  };
}

/** Names the members that are always there. */
function having(member: z.ZodType, names: string): z.ZodObject {
  return z.looseObject(Object.fromEntries(names.split(' ').map((name) => [name, member])));
}

const any = z.unknown();
const PG = 'pg_order_id pg_payment_id pg_amount pg_currency pg_salt pg_sig';
const YOO =
  'action md5 shopId invoiceId customerNumber orderSumAmount orderSumCurrencyPaycash orderSumBankPaycash shopSumAmount paymentType';
const PRAXIS = 'merchant_id application_key customer session version timestamp';
const praxisReply = z.object({ status: z.int(), description: text, timestamp: z.int() });

export const WEBHOOKS: Record<string, Webhook> = {
  paymentValidation: question('payment', PaymentResponse),
  payoutValidation: question('payout', PayoutResponse),
  paymentResult: result(
    'payment',
    ['authorized', 'captured', 'failed', 'canceled', 'changed'],
    PaymentResponse,
  ),
  payoutResult: result('payout', ['succeeded', 'failed'], PayoutResponse),
  refundResult: result('refund', ['requested', 'succeeded', 'failed'], RefundResponse),
  disputeResult: result('dispute', [...DISPUTE_STATES, 'changed'], DisputeResponse),
  sourceResult: result('source', ['chargeable', 'failed', 'cancelled'], SourceResponse),
  planResult: result('plan', ['charge_failed', 'failed', 'completed', 'canceled'], PlanResponse),
  orderCreated: {
    summary: 'Tells that a checkout was paid',
    description: 'See docs/checkout.md.',
    body: z.looseObject({
      id: text,
      type: z.literal('checkout_session.order.created'),
      data: z.object({ object: having(any, 'id checkoutSessionId currency totalAmount payment') }),
    }),
  },
  storeCredit: {
    summary: 'Asks for store credit that you keep',
    description: 'With Basic authentication. A DELETE of the upstreamId releases it.',
    body: z.looseObject({ amount: z.number(), upstreamId: text, sessionId: text }),
    reply: z.object({ approval: z.boolean(), upstreamId: text, amount: z.number().optional() }),
  },
  appeasementValidation: {
    summary: 'Asks whether an appeasement may be submitted',
    description: 'See docs/appeasements.md.',
    body: z.looseObject({ appeasement: AppeasementResponse }),
    reply: z.object({
      responseCode: z.enum(['8001', '8002']),
      reasonForValidationFailure: text.optional(),
    }),
  },
  appeasementSubmit: {
    summary: 'Tells that an appeasement was submitted',
    description: 'See docs/appeasements.md.',
    body: z.looseObject({ appeasement: AppeasementResponse }),
  },
  appeasementResult: {
    ...result('appeasement', ['submitted'], AppeasementResponse),
    summary:
      "Orders you to pay an appeasement's refunds, if there is no appeasementSubmit endpoint",
  },
  appeasementChanged: {
    summary: 'Tells of a change to a refund that you were ordered to pay, or have paid',
    description: `${SIGNED} Sent to the result endpoint. See docs/appeasements.md.`,
    body: z.object({
      id: text,
      type: z.literal('appeasement.changed'),
      timestamp: text,
      data: AppeasementChange,
    }),
  },
  dataValidation: {
    summary: 'Has data points checked',
    description: VENDOR,
    body: having(any, 'DataValidationRequest'),
    reply: having(any, 'DataValidationResponse'),
  },
  freedompayCheck: {
    summary: "Freedom Pay's check",
    description: VENDOR,
    mediaType: FORM,
    body: having(text, PG),
  },
  freedompayResult: {
    summary: "Freedom Pay's result",
    description: VENDOR,
    mediaType: FORM,
    body: having(text, `${PG} pg_result pg_can_reject`),
  },
  yoomoneyCheckOrder: {
    summary: "YooMoney's checkOrder",
    description: VENDOR,
    mediaType: FORM,
    body: having(text, YOO),
  },
  yoomoneyPaymentAviso: {
    summary: "YooMoney's paymentAviso",
    description: VENDOR,
    mediaType: FORM,
    body: having(text, `${YOO} paymentDatetime`),
  },
  praxisValidation: {
    summary: "Praxis's validation",
    description: VENDOR,
    body: having(any, `${PRAXIS} transaction_attempt`),
    reply: praxisReply,
  },
  praxisNotification: {
    summary: "Praxis's notification",
    description: VENDOR,
    body: having(any, `${PRAXIS} transaction`),
    reply: praxisReply,
  },
  yapayProviders: {
    summary: "YaPay's available providers",
    description: VENDOR,
    body: having(any, 'transactionData providers'),
    reply: having(any, 'providers'),
  },
  yapayValidation: {
    summary: "YaPay's transaction validation",
    description: VENDOR,
    body: having(any, 'merchantData paymentData providerData validationId'),
  },
};
