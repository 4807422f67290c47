/** The old HTTP protocol of YooMoney, once Yandex.Kassa: `checkOrder` and `paymentAviso`. */

import { randomBytes } from 'node:crypto';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../../core/callbacks/transaction.ts';
import type { HttpFailure, HttpReply } from '../../http/guarded-client.ts';
import { textOf } from '../../http/reply-text.ts';
import { readXml } from '../../http/xml.ts';
import { withTwoDecimals } from '../amounts.ts';
import { type Dialect, not200 } from '../dialect.ts';
import { type Action, Options, requestOf } from './request.ts';

const FAULTS = new Map([
  ['1', 'the signature does not match its own'],
  ['200', 'it cannot parse the request'],
]);

/** The reply is not signed, so all that ties it to the request is what it repeats. */
function readCode(
  action: Action,
  reply: HttpReply,
  { endpoint }: Target,
  transaction: Transaction,
): { value: { accepted: boolean; message: string | null } } | HttpFailure {
  const read = not200(reply) ?? readXml(textOf(reply));
  if ('error' in read) return read;
  const { name, attributes } = read.value;
  if (name !== `${action}Response`)
    return { error: `The reply's root element is <${name}>, and must be <${action}Response>.` };
  const { code, message, techMessage, orderSumAmount } = attributes;
  if (code === undefined)
    return { error: 'The reply has no attribute "code". Names are case-sensitive.' };
  if (code === '100' && action === 'checkOrder')
    return { value: { accepted: false, message: message || null } };
  if (code !== '0') {
    const words = [FAULTS.get(code), message, techMessage].filter(Boolean);
    return {
      error: `The merchant answers with code ${code}${words.length > 0 ? `: ${words.join('; ')}` : ''}.`,
    };
  }
  const repeated = {
    invoiceId: transaction.number,
    shopId: Options.parse(endpoint.options).shopId,
  };
  for (const [key, ours] of Object.entries(repeated)) {
    if (attributes[key] !== ours)
      return { error: `The reply's ${key} is "${attributes[key] ?? ''}", and must be "${ours}".` };
  }
  const trimmed = (sum: string): string => sum.replace(/\.0*$|(\.\d*?[1-9])0+$/, '$1');
  if (orderSumAmount && trimmed(orderSumAmount) !== trimmed(withTwoDecimals(transaction.amount)))
    return {
      error: `The reply's orderSumAmount is "${orderSumAmount}", which is not the amount of the payment.`,
    };
  return { value: { accepted: true, message: null } };
}

export const yoomoney: Dialect = {
  purposes: ['validation', 'result'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: [0, 1800, 3600, 5400, 7200, 9000, 10_800],
    afterAuthorization: true,
    required: true,
  },
  capabilities: (options) => ({
    events: ['payment.captured'],
    validatesPayouts: false,
    signs: options.format === 'pkcs7',
  }),
  options: Options,
  newSecret: () => randomBytes(15).toString('base64url'),
  secretFault: () => undefined,

  validate: (target, { postponed }, { transaction }) => ({
    ...requestOf('checkOrder', target, transaction),
    read(reply) {
      const read = readCode('checkOrder', reply, target, transaction);
      if ('error' in read) return read;
      const { accepted: approved, message: reason } = read.value;
      return {
        value: approved && postponed ? 'postponed' : { approved, cause: 'merchant', reason },
      };
    },
  }),

  report: (target, transaction, { at }) => ({
    ...requestOf('paymentAviso', target, transaction, at),
    read(reply) {
      const read = readCode('paymentAviso', reply, target, transaction);
      return 'error' in read ? read : { value: 'delivered' };
    },
  }),
};
