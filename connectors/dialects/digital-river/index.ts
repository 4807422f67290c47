/** Digital River's calls from a checkout: store credit, data validation, and the event that an order was created. */

import { createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import type { MerchantEvent } from '../../../core/callbacks/event.ts';
import { jsonNumber, stringifyJson } from '../../../core/json.ts';
import { Money } from '../../../core/money/money.ts';
import { Refusal, required } from '../../../core/refusal.ts';
import { SECOND_MS } from '../../../core/time.ts';
import type { HttpFailure, HttpRequest } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { acknowledged, type Dialect } from '../dialect.ts';
import { dataValidation } from './data-validation.ts';
import { FORMATS } from './messages.ts';
import { ORDER_CREATED } from './order-created.ts';

const Options = z.strictObject({
  username: z
    .string()
    .max(255)
    .regex(/^[^:]+$/, 'must not be empty, or contain a colon')
    .default('tenderflow'),
  /** Of a data validation. */
  format: z.enum(FORMATS).default('json'),
});

const CreditReply = z.object({
  approval: z.boolean(),
  upstreamId: z.unknown(),
  amount: z.unknown().optional(),
});

/** The endpoint's URL may be the whole address, or the part before the vendor's path. */
function creditCall(
  { endpoint, secret }: Target,
  method: string,
  path: string,
  body = '',
): HttpRequest {
  const url = new URL(endpoint.url);
  url.pathname = `${url.pathname.replace(/(\/checkouts\/store-credits)?\/?$/, '')}/checkouts/store-credits${path}`;
  const credentials = Buffer.from(`${Options.parse(endpoint.options).username}:${secret}`).toString(
    'base64',
  );
  const headers = {
    authorization: `Basic ${credentials}`,
    ...(body && { 'content-type': 'application/json' }),
  };
  return { method, url: url.href, headers, body };
}

function approvedOf(text: string, asked: Money): { value: Money } | HttpFailure {
  try {
    const amount = Money.parsePositive(text, asked.currency, "The approval's amount");
    return amount.exceeds(asked)
      ? { error: `The approval is for more than the ${asked.describe()} asked for.` }
      : { value: amount };
  } catch (error) {
    if (error instanceof Refusal) return { error: error.message };
    throw error;
  }
}

function signedEvent(
  { endpoint, secret, now }: Target,
  { id, type, createdAt, data }: MerchantEvent,
): HttpRequest {
  const body = stringifyJson({ id, type, createdTime: createdAt.toISOString(), data });
  const timestamp = Math.floor(now.getTime() / SECOND_MS);
  const signature = createHmac('sha256', secret).update(`${timestamp}.${body}`).digest('base64');
  const headers = {
    'content-type': 'application/json',
    'digitalriver-signature': `${timestamp}, ${signature}`,
  };
  return { method: 'POST', url: endpoint.url, headers, body };
}

export const digitalRiver: Dialect = {
  purposes: ['storeCredit', 'checkout', 'dataValidation'],
  unsigned: ['dataValidation'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: [0, 10, 60, 600, 3600],
    afterAuthorization: false,
    required: false,
  },
  options: Options,
  newSecret: () => randomBytes(24).toString('hex'),
  secretFault: () => undefined,

  askForCredit(target, checkout, credit) {
    const { upstreamId, name, iconUrl, lastFour } = credit;
    const asked = required(credit.amount, 'amount');
    const members = {
      amount: jsonNumber(asked),
      upstreamId,
      sessionId: checkout.id,
      sessionUpstreamId: checkout.upstreamId,
      name,
      iconUrl,
      lastFour,
    };
    const body = stringifyJson(
      Object.fromEntries(Object.entries(members).filter(([, value]) => value !== null)),
    );
    return {
      request: creditCall(target, 'POST', '', body),
      read(reply) {
        const read = readJsonReply(reply, CreditReply);
        if ('error' in read) return read;
        if (String(read.value.upstreamId) !== upstreamId)
          return { error: 'The reply names another upstreamId.' };
        return read.value.approval
          ? approvedOf(String(read.value.amount), asked)
          : { value: 'refused' };
      },
    };
  },

  validateData: ({ endpoint }, dataPoints) =>
    dataValidation(endpoint.url, Options.parse(endpoint.options).format, dataPoints),

  notify: (target, event) => ({
    request:
      event.type === ORDER_CREATED
        ? signedEvent(target, event)
        : creditCall(target, 'DELETE', `/${encodeURIComponent(event.subjectId)}`),
    read: acknowledged,
  }),
};
