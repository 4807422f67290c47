/** Freedom Pay, and PayBox and Platron before it: `pg_*` fields under an MD5 signature. */

import { randomBytes } from 'node:crypto';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../../core/callbacks/transaction.ts';
import type { PaymentOptions } from '../../../core/payments/payment.ts';
import { withTwoDecimals } from '../amounts.ts';
import { type Dialect, type EndpointCall, not200, type Receipt } from '../dialect.ts';
import { type Fields, fieldsOf, ownFields } from './fields.ts';
import { callOf, exitTo, Options, readStatus } from './transport.ts';

/** A payment from `init_payment.php` can have methods of its own. */
function optionsOf({ endpoint }: Target, { dialectOptions }: PaymentOptions): Options {
  return Options.parse({ ...endpoint.options, ...dialectOptions });
}

const flag = (on: boolean): string => (on ? '1' : '0');
const dateOf = (at: Date): string => at.toISOString().slice(0, 19).replace('T', ' ');

function about(
  { orderId, number, amount, options, metadata }: Transaction,
  more: Record<string, string | null | undefined> = {},
): Fields {
  const [sum, currency] = [withTwoDecimals(amount), amount.currency.code];
  const common = {
    pg_order_id: orderId,
    pg_payment_id: number,
    pg_amount: sum,
    pg_currency: currency,
    pg_net_amount: sum,
    pg_ps_amount: sum,
    pg_ps_full_amount: sum,
    pg_ps_currency: currency,
    pg_description: options.description,
  };
  return [...fieldsOf({ ...common, ...more }), ...ownFields(metadata)];
}

function reportPayout(target: Target, payout: Transaction, at: Date): EndpointCall<Receipt> {
  const options = optionsOf(target, payout.options);
  const fields = fieldsOf({
    pg_payment_id: payout.number,
    pg_merchant_id: options.merchantId ?? target.endpoint.merchantId,
    pg_order_id: payout.orderId,
    pg_status: 'ok',
    pg_payment_amount: withTwoDecimals(payout.amount),
    pg_to_pay: withTwoDecimals(payout.amount),
    pg_payment_date: dateOf(at),
  });
  return {
    ...callOf(target.endpoint.url, target, { ...options, requestMethod: 'POST' }, [
      ...fields,
      ...ownFields(payout.metadata),
    ]),
    read: (reply) => not200(reply) ?? { value: 'delivered' },
  };
}

export const freedompay: Dialect = {
  purposes: ['validation', 'result'],
  defaults: {
    timeoutSeconds: 30,
    scheduleSeconds: [0, 1800, 3600, 5400, 7200],
    afterAuthorization: false,
    required: false,
  },
  capabilities: (options) => ({
    reportsOnce: true,
    payoutUrl: Options.parse(options).postLink,
    events: [
      'payment.authorized',
      'payment.captured',
      'payment.failed',
      'payment.canceled',
      'payout.succeeded',
    ],
    rejectable: true,
    validatesPayouts: false,
  }),
  options: Options,
  newSecret: () => randomBytes(16).toString('hex'),
  secretFault: () => undefined,

  validate(target, { postponed }, { transaction }) {
    const options = optionsOf(target, transaction.options);
    return {
      ...callOf(target.endpoint.url, target, options, about(transaction)),
      read(reply) {
        const read = readStatus(reply, target, options);
        if ('error' in read) return read;
        const { ok: approved, description: reason } = read.value;
        return {
          value: approved && postponed ? 'postponed' : { approved, cause: 'merchant', reason },
        };
      },
    };
  },

  report(target, transaction, { type, at, canReject }) {
    if (transaction.direction === 'out') return reportPayout(target, transaction, at);
    const options = optionsOf(target, transaction.options);
    const paid = type === 'payment.captured' || type === 'payment.authorized';
    const fields = about(transaction, {
      pg_result: flag(paid),
      pg_can_reject: flag(canReject),
      pg_captured: flag(type === 'payment.captured'),
      pg_payment_date: dateOf(at),
      pg_payment_method: transaction.payType === 'card' ? 'bankcard' : transaction.payType,
      pg_reference: transaction.reference,
      pg_user_contact_email: transaction.customer?.email,
      pg_testing_mode: flag(options.testingMode),
      pg_failure_description: paid
        ? null
        : (transaction.failure?.message ?? 'The payment was canceled.'),
    });
    return {
      ...callOf(target.endpoint.url, target, options, fields),
      read(reply) {
        const read = readStatus(reply, target, options);
        if ('error' in read) return read;
        return {
          value: read.value.ok || !canReject ? 'delivered' : { refusal: read.value.description },
        };
      },
    };
  },

  sendBack(target, checkout, { paid, payment }) {
    const { options: own, metadata } = checkout.terms;
    const options = optionsOf(target, own);
    const url = paid
      ? (checkout.successUrl ?? options.successUrl)
      : (checkout.failureUrl ?? options.failureUrl);
    if (url === null) return undefined;
    const fields = fieldsOf({
      pg_order_id: own.orderNumber ?? checkout.orderId,
      pg_payment_id: payment?.number ?? own.number,
      pg_error_description: paid ? null : payment?.failure?.message,
    });
    return exitTo(url, paid ? options.successUrlMethod : options.failureUrlMethod, target.secret, [
      ...fields,
      ...ownFields(metadata),
    ]);
  },
};
