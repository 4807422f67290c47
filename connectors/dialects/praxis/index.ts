/** Praxis Cashier, API 1.3: JSON, with a SHA-384 of some of its fields in a header. */

import { randomBytes } from 'node:crypto';
import { LosslessNumber } from 'lossless-json';
import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import { secretsOf } from '../../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../../core/callbacks/transaction.ts';
import { stringifyJson } from '../../../core/json.ts';
import { SECOND_MS } from '../../../core/time.ts';
import type { HttpFailure, HttpReply } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import type { Dialect, EndpointCall } from '../dialect.ts';
import { hashOf, isSameHex, MASK } from '../signing.ts';

const Options = z.strictObject({
  merchantId: z.string().min(1).max(50).nullable().default(null),
  applicationKey: z.string().min(1).max(32).default('Tenderflow'),
  requireSignature: z.boolean().default(true),
});

const Reply = z.object({ status: z.int(), description: z.string(), timestamp: z.int() });

/** A string: JavaScript would read the number as 1, and then sign another text than we did. */
const RATE = '1.000000';

const STATUSES: Record<string, string> = {
  'payment.authorized': 'authorized',
  'payment.captured': 'approved',
  'payment.failed': 'rejected',
  'payment.canceled': 'cancelled',
  'payout.succeeded': 'approved',
  'payout.failed': 'rejected',
};

type Signable = string | number | LosslessNumber | null | undefined;

export function signedText(values: Signable[], secret: string = MASK): string {
  return [...values, secret].map((value) => String(value ?? '')).join('');
}

function figuresOf({ amount, payType }: Transaction): {
  currency: string;
  amount: LosslessNumber;
  payment_method: string;
} {
  return {
    currency: amount.currency.code,
    amount: new LosslessNumber(amount.toMinor()),
    payment_method: payType === 'card' ? 'Credit Card' : payType,
  };
}

/** `own` is the member that differs between the two calls, and `signedOwn` its signed values in order. */
function callOf(
  { endpoint, secret, now }: Target,
  transaction: Transaction,
  session_status: string,
  own: object,
  signedOwn: Signable[],
): Omit<EndpointCall<never>, 'read'> {
  const options = Options.parse(endpoint.options);
  const { id, direction, orderId, customer, country, provider, metadata } = transaction;
  const figures = figuresOf(transaction);
  const message = {
    merchant_id: options.merchantId ?? endpoint.merchantId,
    application_key: options.applicationKey,
    customer: {
      customer_token: hashOf('md5', `${endpoint.merchantId} ${customer?.id ?? id}`),
      country,
      first_name: customer?.firstName ?? null,
      last_name: customer?.lastName ?? null,
      avs_alert: null,
      verification_alert: null,
    },
    session: {
      auth_token: id,
      intent: direction === 'in' ? 'payment' : 'withdrawal',
      session_status,
      order_id: orderId,
      ...figures,
      conversion_rate: new LosslessNumber(RATE),
      processed_currency: figures.currency,
      processed_amount: figures.amount,
      gateway: provider?.name ?? null,
      pin: customer?.id ?? null,
      variable1: metadata.variable1 ?? null,
      variable2: metadata.variable2 ?? null,
      variable3: metadata.variable3 ?? null,
    },
    ...own,
    version: '1.3',
    timestamp: Math.floor(now.getTime() / SECOND_MS),
  };
  const values = [
    message.merchant_id,
    message.application_key,
    message.timestamp,
    message.customer.customer_token,
    orderId,
    ...signedOwn,
  ];
  const headers = {
    'content-type': 'application/json; charset=utf-8',
    'gt-authentication': hashOf('sha384', signedText(values, secret)),
  };
  return {
    request: { method: 'POST', url: endpoint.url, headers, body: stringifyJson(message) },
    signed: signedText(values),
  };
}

function readReply(
  reply: HttpReply,
  { endpoint, ...secrets }: Target,
): { value: z.infer<typeof Reply> } | HttpFailure {
  const read = readJsonReply(reply, Reply);
  if ('error' in read) return read;
  const [given, values] = [
    reply.headers?.['gt-authentication'],
    [read.value.status, read.value.timestamp],
  ];
  if (given === undefined)
    return Options.parse(endpoint.options).requireSignature
      ? { error: 'The reply has no Gt-Authentication header.' }
      : read;
  const signatures = secretsOf(secrets).map((secret) =>
    hashOf('sha384', signedText(values, secret)),
  );
  if (signatures.some((ours) => isSameHex(ours, String(given)))) return read;
  return {
    error: `The reply's Gt-Authentication is wrong. It must be the SHA-384 of "${signedText(values)}".`,
  };
}

export const praxis: Dialect = {
  purposes: ['validation', 'result'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: Array.from({ length: 13 }, (_, index) => index * 300),
    afterAuthorization: false,
    required: false,
  },
  capabilities: () => ({ events: Object.keys(STATUSES) }),
  options: Options,
  newSecret: () => randomBytes(16).toString('hex'),
  secretFault: () => undefined,

  validate(target, { postponed }, { transaction }) {
    const figures = figuresOf(transaction);
    const { currency, amount } = figures;
    const transaction_attempt = {
      intent: transaction.direction === 'in' ? 'sale' : 'payout',
      ...figures,
      conversion_rate: RATE,
      attempted_currency: currency,
      attempted_amount: amount,
      card_data: null,
      wallet_data: null,
      withdrawal_request_id: null,
    };
    return {
      ...callOf(target, transaction, 'created', { transaction_attempt }, [
        currency,
        amount,
        RATE,
        currency,
        amount,
      ]),
      read(reply) {
        const read = readReply(reply, target);
        if ('error' in read) return read;
        const approved = read.value.status === 0;
        return {
          value:
            approved && postponed
              ? 'postponed'
              : { approved, cause: 'merchant', reason: approved ? null : read.value.description },
        };
      },
    };
  },

  report(target, subject, { type }) {
    const figures = figuresOf(subject);
    const [{ currency, amount }, tid, status] = [
      figures,
      new LosslessNumber(subject.number),
      STATUSES[type],
    ];
    const transaction = {
      transaction_type:
        subject.direction === 'out' ? 'payout' : status === 'authorized' ? 'authorize' : 'sale',
      transaction_status: status,
      tid,
      transaction_id: subject.reference,
      ...figures,
      conversion_rate: RATE,
      processed_currency: currency,
      processed_amount: amount,
      payment_processor: subject.provider?.name ?? null,
      gateway: subject.provider?.name ?? null,
      card: null,
    };
    const session = status === 'approved' || status === 'authorized' ? 'successful' : 'failed';
    return {
      ...callOf(target, subject, session, { transaction }, [
        tid,
        currency,
        amount,
        RATE,
        currency,
        amount,
      ]),
      read(reply) {
        const read = readReply(reply, target);
        if ('error' in read) return read;
        const { status: code, description } = read.value;
        if (code < 0)
          return { error: `The merchant reports an error of its own (${code}): ${description}.` };
        return { value: code === 0 ? 'delivered' : { refusal: description } };
      },
    };
  },
};
