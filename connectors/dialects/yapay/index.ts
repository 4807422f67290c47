/** YaPay's two questions: which providers a client may use, and whether a transaction may go ahead. */

import { randomBytes } from 'node:crypto';
import { LosslessNumber } from 'lossless-json';
import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import type { Transaction } from '../../../core/callbacks/transaction.ts';
import { jsonNumber, stringifyJson } from '../../../core/json.ts';
import type { HttpFailure, HttpReply, HttpRequest } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { textOf } from '../../http/reply-text.ts';
import { numericCodeOf } from '../amounts.ts';
import { type Dialect, not200, type Provider } from '../dialect.ts';
import { hashOf } from '../signing.ts';

const Options = z.strictObject({
  merchantHash: z.guid().nullable().default(null),
  shape: z.enum(['newer', 'older']).default('newer'),
});

const Message = z.object({ message: z.string().nullish() });
const ProvidersReply = Message.extend({
  providers: z.array(
    z.object({ id: z.union([z.int(), z.string().regex(/^\d+$/).transform(Number)]) }),
  ),
});

function post({ endpoint }: Target, message: object): HttpRequest {
  return {
    method: 'POST',
    url: endpoint.url,
    headers: { 'content-type': 'application/json' },
    body: stringifyJson(message),
  };
}

function partsOf(
  { endpoint }: Target,
  { id, amount, customer, orderId, provider, options, metadata }: Transaction,
): { merchantData: object; paymentData: object } {
  const ownHash = hashOf('md5', endpoint.merchantId).replace(
    /^(.{8})(.{4})(.{4})(.{4})/,
    '$1-$2-$3-$4-',
  );
  return {
    merchantData: {
      merchantHash: Options.parse(endpoint.options).merchantHash ?? ownHash,
      clientId: customer?.id ?? orderId ?? id,
      additionalData: metadata,
    },
    paymentData: {
      nonce: options.nonce ?? id,
      amount: jsonNumber(amount),
      currency: amount.currency.code,
      providerId: provider?.number ?? 0,
    },
  };
}

/** An empty list takes anything, so it is shown with what is being asked for. */
function described(
  { number, name, currencies, payTypes, directions }: Provider,
  { amount, payType }: Transaction,
): object {
  const [cashIn, cashOut] = [directions.includes('in'), directions.includes('out')];
  return {
    id: number,
    name,
    collabId: number,
    currencies: (currencies.length > 0 ? currencies : [amount.currency.code]).map((code) => ({
      id: Number(numericCodeOf(code)),
      code: code.toUpperCase(),
    })),
    payTypes: (payTypes.length > 0 ? payTypes : [payType]).map((code, index) => ({
      id: index + 1,
      code,
      name: code,
      cashIn,
      cashOut,
      isCashInEnabled: cashIn,
      isCashOutEnabled: cashOut,
    })),
  };
}

/** The status is the verdict, but PHP answers 200 when a script dies. A sound one says nothing, a word, or JSON. */
function faultInBody(reply: HttpReply): HttpFailure | undefined {
  if (/^(ok|true|success|accepted|1)?$/i.test(textOf(reply))) return undefined;
  const read = readJsonReply(reply, z.unknown());
  return 'error' in read
    ? { error: `The body must be empty, "OK" or JSON. ${read.error}` }
    : undefined;
}

export const yapay: Dialect = {
  purposes: ['validation', 'providers'],
  unsigned: ['validation', 'providers'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: [0],
    afterAuthorization: false,
    required: false,
  },
  options: Options,
  // The vendor signs neither call, so this is never used.
  newSecret: () => randomBytes(16).toString('hex'),
  secretFault: () => undefined,

  askForProviders(target, transaction, offered) {
    const { merchantData, paymentData } = partsOf(target, transaction);
    const isNewer = Options.parse(target.endpoint.options).shape === 'newer';
    const filters = isNewer && {
      providerTags: transaction.options.providerTags ?? [],
      payType: transaction.payType,
    };
    return {
      request: post(target, {
        transactionData: {
          merchantData,
          paymentData: { ...paymentData, ...filters },
          cashIn: transaction.direction === 'in',
        },
        providers: offered.map((it) =>
          isNewer ? described(it, transaction) : { id: it.number, name: it.name },
        ),
      }),
      read(reply) {
        const read = readJsonReply(reply, ProvidersReply);
        return 'error' in read
          ? read
          : {
              value: {
                numbers: read.value.providers.map(({ id }) => id),
                message: read.value.message ?? null,
              },
            };
      },
    };
  },

  validate: (target, { number, postponed }, { transaction }) => ({
    request: post(target, {
      ...partsOf(target, transaction),
      providerData: transaction.options.providerData ?? {},
      validationId: new LosslessNumber(number),
      ...(Options.parse(target.endpoint.options).shape === 'newer' && {
        cashIn: transaction.direction === 'in',
      }),
    }),
    read(reply) {
      if (reply.status === 403) {
        const read = readJsonReply({ ...reply, status: 200 }, Message);
        return {
          value: {
            approved: false,
            cause: 'merchant',
            reason: 'value' in read ? read.value.message : null,
          },
        };
      }
      const fault = not200(reply) ?? faultInBody(reply);
      return fault ?? { value: postponed ? 'postponed' : { approved: true, cause: 'merchant' } };
    },
  }),
};
