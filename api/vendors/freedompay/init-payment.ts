/** The exchange itself: reads the fields, finds the shop by its signature, and signs the response. */

import {
  type Fields,
  fieldsOf,
  flat,
  fromXml,
  nested,
  valueIn,
} from '../../../connectors/dialects/freedompay/fields.ts';
import { isSigned, salted, signed } from '../../../connectors/dialects/freedompay/signature.ts';
import { readXml } from '../../../connectors/http/xml.ts';
import { secretsOf } from '../../../core/callbacks/endpoint.ts';
import { checkText } from '../../../core/json.ts';
import { invalid, Refusal } from '../../../core/refusal.ts';
import { endpointsKnownAs, openSecrets } from '../../../db/callbacks/endpoints.ts';
import { getCheckout } from '../../../db/checkout/checkouts.ts';
import { digest } from '../../../db/secrets.ts';
import { checkOutNewOrder } from '../../../services/checkout/check-out-new-order.ts';
import { parseWith } from '../../../services/parse-input.ts';
import type { ApiContext } from '../../context.ts';
import { formIn } from '../../http/body.ts';
import { toApiError } from '../../http/errors.ts';
import { keyIn, withKey } from '../../http/idempotency.ts';
import { linkTo } from '../../http/links.ts';
import type { Call } from '../../http/route.ts';
import { Name } from '../../http/schemas.ts';
import { checkoutFor } from './payment-request.ts';

export const SCRIPT = 'init_payment.php';
const [BAD_SIGNATURE, UNKNOWN_MERCHANT, BAD_REQUEST, INTERNAL_ERROR] = [
  '1100',
  '9998',
  '200',
  '1000',
];

type Incoming = ApiContext &
  Pick<Call<unknown>, 'url' | 'headers' | 'commit'> & { body: Buffer | undefined };

async function fieldsIn({ url, headers, body }: Incoming): Promise<Fields> {
  const pairs = [...url.searchParams, ...(body ? await formIn(body, headers['content-type']) : [])];
  for (const pair of pairs) checkText(Object.fromEntries([pair]));
  const xml = pairs.find(([name]) => name === 'pg_xml');
  if (!xml) return nested(pairs);
  const read = readXml(xml[1].trim(), 'pg_xml');
  if ('error' in read) throw invalid('invalid_request', read.error);
  return fromXml(read.value);
}

export async function initPayment(call: Incoming): Promise<Fields> {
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
    const keyed = endpoints.flatMap((endpoint) =>
      secretsOf(openSecrets(call.vault, endpoint, call.clock())).map((secret) => ({
        ...endpoint,
        secret,
      })),
    );
    const shop = keyed.find(({ secret }) => isSigned(SCRIPT, fields, secret));
    if (!shop) return refuse(BAD_SIGNATURE, 'pg_sig is wrong.');
    sign = (response) => signed(SCRIPT, salted(response), shop.secret);

    const { merchantId } = shop;
    const key =
      parseWith(Name.optional(), valueIn(fields, 'pg_idempotency_key') || undefined, [
        'pg_idempotency_key',
      ]) ?? keyIn(call.headers);
    const fingerprint = digest(
      JSON.stringify(
        flat(fields)
          .filter(([name]) => name !== 'pg_salt' && name !== 'pg_sig')
          .sort(),
      ),
    );
    const id = await call.commit((tx) => {
      const work = async (): Promise<string> =>
        checkOutNewOrder(tx, call, merchantId, await checkoutFor(tx, merchantId, fields, call));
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
    return sign(
      refuse(err instanceof Refusal ? BAD_REQUEST : INTERNAL_ERROR, toApiError(err).message),
    );
  }
}
