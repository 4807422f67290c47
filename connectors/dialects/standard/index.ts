/** Our own dialect: JSON, signed by the Standard Webhooks rules. */

import { randomBytes } from 'node:crypto';
import { z } from 'zod';
import type { Target } from '../../../core/callbacks/endpoint.ts';
import { secretsOf } from '../../../core/callbacks/endpoint.ts';
import { stringifyJson } from '../../../core/json.ts';
import { type HttpRequest, statusFault } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { signatureHeaders } from '../../http/standard-webhooks.ts';
import { acknowledged, type Dialect } from '../dialect.ts';

const VerdictReply = z.object({ approved: z.boolean(), reason: z.string().nullish() });

function signed({ endpoint, now, ...secrets }: Target, id: string, payload: object): HttpRequest {
  const body = stringifyJson(payload);
  const headers = {
    'content-type': 'application/json',
    ...signatureHeaders(secretsOf(secrets), id, now, body),
  };
  return { method: 'POST', url: endpoint.url, headers, body };
}

export const standard: Dialect = {
  purposes: ['validation', 'result', 'checkout'],
  defaults: {
    timeoutSeconds: 10,
    scheduleSeconds: [0, 1800, 3600, 5400, 7200],
    afterAuthorization: false,
    required: false,
  },

  options: z.strictObject({}),

  newSecret: () => `whsec_${randomBytes(32).toString('base64')}`,

  secretFault(secret) {
    const key = secret.replace(/^whsec_/, '');
    const usable = z.base64().safeParse(key).success && Buffer.from(key, 'base64').length >= 24;
    return usable ? undefined : 'must be "whsec_" and the base64 of at least 24 bytes';
  },

  validate: (target, validation, { view }) => ({
    request: signed(target, validation.id, {
      type: 'payment' in view ? 'payment.validation' : 'payout.validation',
      timestamp: validation.createdAt.toISOString(),
      data: { validationId: validation.id, ...view },
    }),
    read(reply) {
      const error = statusFault(reply);
      if (error) return { error };
      if (validation.postponed) return { value: 'postponed' };
      const answer = readJsonReply(reply, VerdictReply);
      if ('error' in answer) return answer;
      const { approved, reason } = answer.value;
      return { value: { approved, cause: 'merchant', reason } };
    },
  }),

  notify: (target, { id, type, createdAt, data }) => ({
    request: signed(target, id, { id, type, timestamp: createdAt.toISOString(), data }),
    read: acknowledged,
  }),
};
