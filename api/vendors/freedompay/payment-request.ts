/** The fields of a request to start a payment, and the order and checkout that they come to. */

import { z } from 'zod';
import { type Fields, flat } from '../../../connectors/dialects/freedompay/fields.ts';
import {
  Options,
  RequestMethod,
  ReturnMethod,
} from '../../../connectors/dialects/freedompay/transport.ts';
import { endpointBehind } from '../../../core/callbacks/endpoint.ts';
import { Money } from '../../../core/money/money.ts';
import { invalid } from '../../../core/refusal.ts';
import { listEndpoints, type StoredEndpoint } from '../../../db/callbacks/endpoints.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getCurrency } from '../../../db/settings/currencies.ts';
import type { NewOrderCheckout } from '../../../services/checkout/check-out-new-order.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ApiContext } from '../../context.ts';
import { Amount, Email, Id, Metadata, MoneyCode, Name, WebUrl } from '../../http/schemas.ts';
import { CheckoutFields } from '../../native/checkout-request.ts';
import { OrderRequest } from '../../native/order-request.ts';

const [MIN_LIFETIME_SECONDS, MAX_LIFETIME_SECONDS] = [60, 7 * 86_400];

/** PHP shops send an empty field for one that they do not use. */
const optional = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess((value) => value || undefined, schema.optional());

export const PaymentFields = z.object({
  pg_amount: Amount,
  pg_currency: optional(MoneyCode),
  pg_description: z.string().min(1).max(1024),
  pg_order_id: optional(Id),
  pg_lifetime: optional(z.string().regex(/^\d{1,10}$/, 'must be a number of seconds')),
  pg_auto_clearing: optional(z.enum(['0', '1'])),
  pg_testing_mode: optional(z.enum(['0', '1'])),
  pg_idempotency_key: optional(Name),
  pg_user_contact_email: Email.optional().catch(undefined),
  pg_check_url: z.string().max(2000).optional().meta({ description: 'Empty: no call.' }),
  pg_result_url: z.string().max(2000).optional(),
  pg_success_url: optional(WebUrl),
  pg_failure_url: optional(WebUrl),
  pg_request_method: optional(RequestMethod),
  pg_success_url_method: optional(ReturnMethod),
  pg_failure_url_method: optional(ReturnMethod),
});

/** Refuses what the merchant's endpoints could not carry out as the shop means it. */
function checkAgainstEndpoints(
  given: z.infer<typeof PaymentFields>,
  endpoints: StoredEndpoint[],
  dev: boolean,
): void {
  const settings = settingsOf(endpoints);
  if (given.pg_testing_mode === '1' && !dev && !settings.some(({ testingMode }) => testingMode))
    throw invalid(
      'invalid_request',
      'pg_testing_mode is refused, because a real card would be charged. Set testingMode on the endpoint of a merchant with a test processor.',
    );
  for (const [purpose, url] of [
    ['validation', given.pg_check_url],
    ['result', given.pg_result_url],
  ] as const) {
    if (url && endpointBehind(endpoints, purpose)?.dialect !== 'freedompay')
      throw invalid(
        'invalid_request',
        `The ${purpose} endpoint has another dialect, which this URL would not understand.`,
      );
  }
}

function settingsOf(endpoints: StoredEndpoint[]): z.infer<typeof Options>[] {
  return endpoints
    .filter(({ dialect }) => dialect === 'freedompay')
    .map(({ options }) => Options.parse(options));
}

export async function checkoutFor(
  db: Db,
  merchantId: string,
  fields: Fields,
  { dev }: Pick<ApiContext, 'dev'>,
): Promise<NewOrderCheckout> {
  const pairs = flat(fields);
  const given = parseWith(PaymentFields, Object.fromEntries(pairs));
  const endpoints = await listEndpoints(db, merchantId);
  checkAgainstEndpoints(given, endpoints, dev);
  const usualCurrency = settingsOf(endpoints).find((it) => it.currency)?.currency ?? 'KZT';
  const currency = await getCurrency(
    db,
    merchantId,
    given.pg_currency ?? usualCurrency,
    'pg_currency',
  );
  const unitPrice = Money.parsePositive(given.pg_amount, currency, 'pg_amount').toString();
  const name = given.pg_description.slice(0, 255).toWellFormed();
  const lines = [{ id: '1', name, quantity: 1, unitPrice }];
  const order = OrderRequest.parse({ currency: currency.code, state: 'draft', lines });
  const terms = CheckoutFields.parse({
    description: given.pg_description,
    email: given.pg_user_contact_email,
    capture: given.pg_auto_clearing === '0' ? 'manual' : 'automatic',
    validationUrl: given.pg_check_url,
    resultUrl: given.pg_result_url,
    successUrl: given.pg_success_url,
    failureUrl: given.pg_failure_url,
    expiresInSeconds: Math.min(
      Math.max(Number(given.pg_lifetime ?? 86_400), MIN_LIFETIME_SECONDS),
      MAX_LIFETIME_SECONDS,
    ),
    metadata: parseWith(
      Metadata,
      Object.fromEntries(pairs.filter(([name]) => !name.startsWith('pg_'))),
    ),
  });
  const dialectOptions = {
    testingMode: given.pg_testing_mode === '1' || undefined,
    requestMethod: given.pg_request_method,
    successUrlMethod: given.pg_success_url_method,
    failureUrlMethod: given.pg_failure_url_method,
  };
  return {
    order,
    preferredOrderId: given.pg_order_id,
    checkout: { ...terms, orderNumber: given.pg_order_id, dialectOptions },
    numbered: true,
  };
}
