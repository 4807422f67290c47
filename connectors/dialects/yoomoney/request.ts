import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../../core/callbacks/transaction.ts';
import { rounded } from '../../../core/money/rates.ts';
import { required } from '../../../core/refusal.ts';
import { element, writeXml } from '../../http/xml.ts';
import { signPkcs7 } from '../../pkcs7.ts';
import { numericCodeOf, withTwoDecimals } from '../amounts.ts';
import type { EndpointCall } from '../dialect.ts';
import { hashOf, MASK } from '../signing.ts';

const Digits = z.coerce.string().regex(/^\d{1,18}$/, 'must be a whole number');

export const Options = z.strictObject({
  format: z.enum(['md5', 'pkcs7']).default('md5'),
  shopId: Digits.default('1'),
  shopArticleId: Digits.nullable().default(null),
  feePercent: z.coerce
    .string()
    .regex(/^\d\d?(\.\d{1,6})?$/, 'must be a percentage below 100')
    .default('0'),
  /** Sends the currency and the bank of the vendor's demo system. */
  demo: z.boolean().default(false),
});

export type Action = 'checkOrder' | 'paymentAviso';

const HASHED = [
  'orderSumAmount',
  'orderSumCurrencyPaycash',
  'orderSumBankPaycash',
  'shopId',
  'invoiceId',
  'customerNumber',
];
const NOT_EXTRA = [
  'action',
  'md5',
  'orderNumber',
  'shopArticleId',
  'paymentDatetime',
  'paymentPayerCode',
];

export function hashedText(
  action: Action,
  fields: Record<string, string>,
  password: string = MASK,
): string {
  return [action, ...HASHED.map((name) => fields[name]), password].join(';');
}

/** The vendor's `normalizedString`, which its sample code also trims before it hashes. */
function normalized(text: string): string {
  return [...text.replace(/\p{Cc}/gu, ' ').trim()].slice(0, 64).join('').trim();
}

function fieldsOf(
  { endpoint, now }: Target,
  transaction: Transaction,
  paidAt: Date | undefined,
): Record<string, string> {
  const { shopId, shopArticleId, feePercent, demo } = Options.parse(endpoint.options);
  const {
    amount,
    number,
    orderId,
    customer,
    payType,
    options: { description, vat },
  } = transaction;
  const fee = rounded(amount.minor.times(feePercent).div(100), amount.currency, 'charged');
  const [currency, bank] = demo
    ? [`10${numericCodeOf(amount.currency.code)}`, '1003']
    : [numericCodeOf(amount.currency.code), '1001'];
  const fields = {
    requestDatetime: now.toISOString(),
    shopId,
    shopArticleId,
    invoiceId: number,
    orderNumber: orderId && normalized(orderId),
    customerNumber:
      normalized(transaction.metadata.customerNumber ?? '') ||
      normalized(customer?.id ?? orderId ?? '') ||
      number,
    orderCreatedDatetime: transaction.createdAt.toISOString(),
    orderSumAmount: withTwoDecimals(amount),
    orderSumCurrencyPaycash: currency,
    orderSumBankPaycash: bank,
    shopSumAmount: withTwoDecimals(amount.minus(fee)),
    shopSumCurrencyPaycash: currency,
    shopSumBankPaycash: bank,
    paymentDatetime: paidAt?.toISOString(),
    paymentType: /^[A-Z\d]{2}$/.test(payType) ? payType : payType === 'card' ? 'AC' : 'PC',
    payment_purpose: vat && description,
    vatType: vat?.type,
    vatRate: vat?.rate,
    vatSum: vat?.amount,
  };
  return Object.fromEntries(
    Object.entries(fields).flatMap(([name, value]) => (value ? [[name, value]] : [])),
  );
}

export function requestOf(
  action: Action,
  target: Target,
  transaction: Transaction,
  paidAt?: Date,
): Omit<EndpointCall<never>, 'read'> {
  const { endpoint, secret, signer } = target;
  const fields = fieldsOf(target, transaction, paidAt);
  const extra = Object.entries(transaction.metadata).filter(
    ([name]) => !Object.hasOwn(fields, name) && !NOT_EXTRA.includes(name),
  );
  const post = (type: string, body: string): EndpointCall<never>['request'] => ({
    method: 'POST',
    url: endpoint.url,
    headers: { 'content-type': type },
    body,
  });
  if (Options.parse(endpoint.options).format === 'pkcs7') {
    const xml = writeXml(
      element(
        `${action}Request`,
        extra.map(([key, val]) => element('param', '', { key, val })),
        fields,
      ),
    );
    return {
      request: post('application/pkcs7-mime', signPkcs7(xml, required(signer, 'signing key'))),
      signed: xml,
    };
  }
  const md5 = hashOf('md5', hashedText(action, fields, secret)).toUpperCase();
  // Ours come last: of two names that PHP takes for the same, it keeps the later.
  const form = new URLSearchParams([...extra, ...Object.entries({ action, ...fields, md5 })]);
  return {
    request: post('application/x-www-form-urlencoded', String(form)),
    signed: hashedText(action, fields),
  };
}
