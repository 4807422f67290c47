import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import { secretsOf } from '../../../core/callbacks/endpoint.ts';
import type { HttpFailure, HttpReply, HttpRequest } from '../../http/guarded-client.ts';
import { textOf } from '../../http/reply-text.ts';
import { element, readXml, writeXml } from '../../http/xml.ts';
import { type EndpointCall, type Exit, not200 } from '../dialect.ts';
import { type Fields, flat, fromXml, nested, toXml, valueIn } from './fields.ts';
import { isSigned, salted, scriptOf, signed, signedText } from './signature.ts';

export const RequestMethod = z.enum(['GET', 'POST', 'XML']);
export const ReturnMethod = z.enum(['GET', 'POST', 'AUTOGET', 'AUTOPOST']);
const Address = z
  .url({ protocol: /^https?$/ })
  .max(2000)
  .nullable()
  .default(null);

export const Options = z.strictObject({
  /** The shop's `pg_merchant_id`. Else it is our id for the merchant. */
  merchantId: z.coerce.string().max(64).nullable().default(null),
  /** For a payment that is started with no `pg_currency`. */
  currency: z
    .string()
    .regex(/^[A-Z]{3}$/, 'must be an ISO 4217 code')
    .nullable()
    .default(null),
  requestMethod: RequestMethod.default('POST'),
  postLink: Address,
  successUrl: Address,
  failureUrl: Address,
  successUrlMethod: ReturnMethod.default('AUTOGET'),
  failureUrlMethod: ReturnMethod.default('GET'),
  requireSignature: z.boolean().default(true),
  signQueryOfPost: z.boolean().default(false),
  testingMode: z.boolean().default(false),
});
export type Options = z.infer<typeof Options>;

function queryOf(url: string): Fields {
  return nested(new URL(url).searchParams);
}

function withQuery(address: string, fields: Fields): string {
  const url = new URL(address);
  url.search += `${url.search ? '&' : ''}${new URLSearchParams(flat(fields))}`;
  return url.href;
}

/** Of two fields with one name PHP keeps the last, and would then check another text than we signed. */
function notIn(query: Fields, fields: Fields): Fields {
  return fields.filter(([name]) => !query.some(([taken]) => taken === name));
}

export function callOf(
  url: string,
  { secret }: Target,
  options: Options,
  content: Fields,
): Omit<EndpointCall<never>, 'read'> {
  const { requestMethod: method } = options;
  const query =
    method === 'GET' || (method === 'POST' && options.signQueryOfPost) ? queryOf(url) : [];
  const unsigned = salted(
    method === 'XML' ? fromXml(element('', toXml(content))) : notIn(query, content),
  );
  const fields = signed(scriptOf(url), unsigned, secret, query);
  const form =
    method === 'XML' ? { pg_xml: writeXml(element('request', toXml(fields))) } : flat(fields);
  const request: HttpRequest =
    method === 'GET'
      ? { method, url: withQuery(url, fields), headers: {}, body: '' }
      : {
          method: 'POST',
          url,
          headers: { 'content-type': 'application/x-www-form-urlencoded' },
          body: String(new URLSearchParams(form)),
        };
  return { request, signed: signedText(scriptOf(url), [...query, ...unsigned]) };
}

export function readStatus(
  reply: HttpReply,
  { endpoint, ...secrets }: Target,
  options: Options,
): { value: { ok: boolean; description: string | null } } | HttpFailure {
  const read = not200(reply) ?? readXml(textOf(reply));
  if ('error' in read) return read;
  if (read.value.name !== 'response')
    return { error: `The reply's root element is <${read.value.name}>, and must be <response>.` };
  const [fields, script] = [fromXml(read.value), scriptOf(endpoint.url)];
  const [status, description, error] = ['pg_status', 'pg_description', 'pg_error_description'].map(
    (name) => valueIn(fields, name)?.trim(),
  );
  if (status === 'error')
    return {
      error: `The merchant reports an error: ${error || description || 'it gives no reason'}.`,
    };
  if (valueIn(fields, 'pg_sig') === undefined) {
    if (options.requireSignature) return { error: 'The reply has no pg_sig.' };
  } else if (!secretsOf(secrets).some((secret) => isSigned(script, fields, secret))) {
    return {
      error: `The reply's pg_sig is wrong. It must be the MD5 of "${signedText(script, fields)}".`,
    };
  }
  if (status !== 'ok' && status !== 'rejected')
    return {
      error: `The reply's pg_status is "${status ?? ''}", and must be ok, rejected or error.`,
    };
  return { value: { ok: status === 'ok', description: description || error || null } };
}

export function exitTo(
  url: string,
  method: z.infer<typeof ReturnMethod>,
  secret: string,
  content: Fields,
): Exit {
  const automatic = method.startsWith('AUTO');
  if (method.endsWith('GET')) {
    const fields = signed(
      scriptOf(url),
      salted(notIn(queryOf(url), content)),
      secret,
      queryOf(url),
    );
    return { method: 'GET', url: withQuery(url, fields), fields: [], automatic };
  }
  // A browser sends every line end as CRLF.
  const asSent = nested(
    flat(content).map(([name, value]) => [name, value.replace(/\r\n?|\n/g, '\r\n')]),
  );
  return {
    method: 'POST',
    url,
    fields: flat(signed(scriptOf(url), salted(asSent), secret)),
    automatic,
  };
}
