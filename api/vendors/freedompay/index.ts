/** `init_payment.php`: a shop that was written for Freedom Pay starts a payment, and gets our checkout page. */

import { z } from 'zod';
import {
  type Fields,
  fieldsOf,
  flat,
  fromXml,
  nested,
  toXml,
  valueIn,
} from '../../../connectors/dialects/freedompay/fields.ts';
import { isSigned, salted, signed } from '../../../connectors/dialects/freedompay/signature.ts';
import {
  Options,
  RequestMethod,
  ReturnMethod,
} from '../../../connectors/dialects/freedompay/transport.ts';
import { element, readXml, writeXml } from '../../../connectors/http/xml.ts';
import { endpointFor } from '../../../core/callbacks/endpoint.ts';
import { checkText } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import { invalid, Refusal } from '../../../core/refusal.ts';
import { endpointsKnownAs, listEndpoints } from '../../../db/callbacks/endpoints.ts';
import { getCheckout } from '../../../db/checkout/checkouts.ts';
import type { Tx } from '../../../db/client/database.ts';
import { newId } from '../../../db/ids.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { nextTransactionNumber } from '../../../db/payments/payments.ts';
import { digest } from '../../../db/secrets.ts';
import { getCurrency } from '../../../db/settings/currencies.ts';
import { openCheckout } from '../../../services/checkout/open-checkout.ts';
import { createOrder } from '../../../services/orders/create-order.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ApiContext } from '../../context.ts';
import { anyone } from '../../http/access.ts';
import { formIn } from '../../http/body.ts';
import { toApiError } from '../../http/errors.ts';
import { withKey } from '../../http/idempotency.ts';
import { linkTo } from '../../http/links.ts';
import { type Call, type Route, route } from '../../http/route.ts';
import { Amount, Email, Id, Metadata, MoneyCode, Name, WebUrl } from '../../http/schemas.ts';
import { CheckoutFields } from '../../native/checkout-request.ts';
import { OrderRequest } from '../../native/order-request.ts';

const SCRIPT = 'init_payment.php';
const [BAD_SIGNATURE, UNKNOWN_MERCHANT, BAD_REQUEST, OUR_FAULT] = ['1100', '9998', '200', '1000'];
const [MIN_LIFETIME_SECONDS, MAX_LIFETIME_SECONDS] = [60, 7 * 86_400];

type Incoming = ApiContext &
  Pick<Call<unknown>, 'url' | 'headers' | 'commit'> & { body: Buffer | undefined };

/** PHP shops send an empty field for one that they do not use. */
const optional = <T>(schema: z.ZodType<T>): z.ZodType<T | undefined> =>
  z.preprocess((value) => value || undefined, schema.optional());

const Request = z.object({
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

async function fieldsIn({ url, headers, body }: Incoming): Promise<Fields> {
  const pairs = [
    ...url.searchParams,
    ...(body ? (await formIn(body, headers['content-type'])).pairs : []),
  ];
  for (const pair of pairs) checkText(Object.fromEntries([pair]));
  const xml = pairs.find(([name]) => name === 'pg_xml');
  if (!xml) return nested(pairs);
  const read = readXml(xml[1].trim(), 'pg_xml');
  if ('error' in read) throw invalid('invalid_request', read.error);
  return fromXml(read.value);
}

/** The order is kept under the shop's id, unless that is taken: the vendor lets an id be used again. */
async function start(
  tx: Tx,
  context: ApiContext,
  merchantId: string,
  fields: Fields,
): Promise<string> {
  const pairs = flat(fields);
  const given = parseWith(Request, Object.fromEntries(pairs));
  const endpoints = await listEndpoints(tx, merchantId);
  const settings = endpoints
    .filter(({ dialect }) => dialect === 'freedompay')
    .map(({ options }) => Options.parse(options));
  if (
    given.pg_testing_mode === '1' &&
    !context.dev &&
    !settings.some(({ testingMode }) => testingMode)
  )
    throw invalid(
      'invalid_request',
      'pg_testing_mode is refused, because a real card would be charged. Set testingMode on the endpoint of a merchant with a test processor.',
    );
  for (const [purpose, url] of [
    ['validation', given.pg_check_url],
    ['result', given.pg_result_url],
  ] as const) {
    if (url && endpointFor(endpoints, purpose, url)?.dialect !== 'freedompay')
      throw invalid(
        'invalid_request',
        `The ${purpose} endpoint has another dialect, which this URL would not understand.`,
      );
  }
  const usualCurrency = settings.find((it) => it.currency)?.currency ?? 'KZT';
  const currency = await getCurrency(
    tx,
    merchantId,
    given.pg_currency ?? usualCurrency,
    'pg_currency',
  );
  const unitPrice = Money.parsePositive(given.pg_amount, currency, 'pg_amount').toString();
  const name = given.pg_description.slice(0, 255).toWellFormed();
  const lines = [{ id: '1', name, quantity: 1, unitPrice }];
  const order = OrderRequest.parse({ currency: currency.code, state: 'draft', lines });
  // A shop may start several payments under one id of its own, and each needs an order to itself.
  const ref = { merchantId, id: given.pg_order_id || newId('ord') };
  while (!(await createOrder(tx, ref, order))) ref.id = newId('ord');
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
  const options = {
    orderNumber: given.pg_order_id,
    number: await nextTransactionNumber(tx),
    dialectOptions,
  };
  return openCheckout(
    tx,
    context,
    await getOrder(tx, ref),
    { ...terms, ...options },
    { ownsOrder: true },
  );
}

async function initPayment(call: Incoming): Promise<Fields> {
  const refuse = (pg_error_code: string, pg_error_description: string): Fields =>
    fieldsOf({ pg_status: 'error', pg_error_code, pg_error_description });
  let sign = (fields: Fields): Fields => fields;
  try {
    const fields = await fieldsIn(call);
    const endpoints = await endpointsKnownAs(
      call.database,
      'freedompay',
      valueIn(fields, 'pg_merchant_id') ?? '',
    );
    if (endpoints.length === 0)
      return refuse(UNKNOWN_MERCHANT, 'No freedompay endpoint has this merchantId.');
    const keyed = endpoints.map((endpoint) => ({
      ...endpoint,
      secret: call.vault.open(endpoint.merchantId, endpoint.sealedSecret),
    }));
    const shop = keyed.find(({ secret }) => isSigned(SCRIPT, fields, secret));
    if (!shop) return refuse(BAD_SIGNATURE, 'pg_sig is wrong.');
    sign = (answer) => signed(SCRIPT, salted(answer), shop.secret);

    const { merchantId } = shop;
    const key = parseWith(Name.optional(), valueIn(fields, 'pg_idempotency_key') || undefined, [
      'pg_idempotency_key',
    ]);
    const fingerprint = digest(
      JSON.stringify(
        flat(fields)
          .filter(([name]) => name !== 'pg_salt' && name !== 'pg_sig')
          .sort(),
      ),
    );
    const id = await call.commit((tx) => {
      const work = (): Promise<string> => start(tx, call, merchantId, fields);
      return key ? withKey(tx, { merchantId, route: SCRIPT, key, fingerprint }, work) : work();
    });
    const checkout = await getCheckout(call.database, { merchantId, id });
    return sign(
      fieldsOf({
        pg_status: 'ok',
        pg_payment_id: checkout.terms.options.number,
        pg_redirect_url: linkTo(call, checkout),
        pg_redirect_url_type: 'need data',
      }),
    );
  } catch (err) {
    if (!(err instanceof Refusal)) call.log.error({ err }, 'Request failed');
    return sign(refuse(err instanceof Refusal ? BAD_REQUEST : OUR_FAULT, toApiError(err).message));
  }
}

export const freedompayRoutes: Route[] = (['POST', 'GET'] as const).map((method) =>
  route({
    method,
    path: `/${SCRIPT}`,
    name: method === 'POST' ? 'initPayment' : 'initPaymentByQuery',
    summary:
      'Start a payment. The answer is XML, with the address of the checkout page or an error',
    access: {
      ...anyone,
      description: `Needs pg_merchant_id, pg_salt and pg_sig, and takes ${Object.keys(Request.shape).join(', ')}.`,
    },
    body:
      method === 'POST' ? z.custom<Buffer>(Buffer.isBuffer).meta({ type: 'string' }) : undefined,
    bodyFormat: 'file',
    bodyType: 'application/x-www-form-urlencoded',
    response: z.string(),
    responseType: 'application/xml; charset=utf-8',
    handle: async (call) => ({
      status: 200,
      body: writeXml(element('response', toXml(await initPayment(call)))),
    }),
  }),
);
