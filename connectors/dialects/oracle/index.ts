/** Oracle Commerce's webhooks: JSON, with an HMAC of the body under a secret that is itself base64. */

import { createHmac, randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import { stringifyJson } from '../../../core/json.ts';
import type { HttpRequest } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { acknowledged, type Dialect } from '../dialect.ts';

/** The vendor's documents disagree on the hash in the plain header, so it is a setting. */
const Options = z.strictObject({ signatureHash: z.enum(['sha512', 'sha1']).default('sha512') });

const ValidationReply = z.object({
  responseCode: z.literal(['8001', '8002', 8001, 8002]),
  reasonForValidationFailure: z.string().nullish(),
});

function signed({ endpoint, secret }: Target, payload: object, headers = {}): HttpRequest {
  const body = stringifyJson(payload);
  const sign = (hash: string): string =>
    createHmac(hash, Buffer.from(secret, 'base64')).update(body).digest('base64');
  return {
    method: 'POST',
    url: endpoint.url,
    body,
    headers: {
      'content-type': 'application/json',
      'x-oracle-cc-webhook-signature': sign(Options.parse(endpoint.options).signatureHash),
      'x-oracle-cc-webhook-signature-sha512': sign('sha512'),
      ...headers,
    },
  };
}

export const oracle: Dialect = {
  purposes: ['appeasementValidation', 'appeasementSubmit'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: [0, 3600, 7200, 10_800, 14_400],
    afterAuthorization: false,
    required: false,
  },
  options: Options,
  newSecret: () => randomBytes(64).toString('base64'),
  secretFault: (secret) =>
    z.base64().min(16).safeParse(secret).success
      ? undefined
      : 'must be base64, of 16 characters or more',

  validateAppeasement: (target, context) => ({
    request: signed(target, context),
    read(reply) {
      const answer = readJsonReply(reply, ValidationReply);
      if ('error' in answer) return answer;
      const { responseCode, reasonForValidationFailure: reason } = answer.value;
      return { value: { approved: String(responseCode) === '8001', cause: 'merchant', reason } };
    },
  }),

  notify: (target, { id, data }) => ({
    request: signed(target, data, { 'webhook-id': id }),
    read: acknowledged,
  }),
};
