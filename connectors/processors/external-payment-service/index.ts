/** The External Payment Service of Oracle Order Administration, from the side that calls it. */

import { Money } from '../../../core/money/money.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import { invalid, Refusal } from '../../../core/refusal.ts';
import { FLOWS } from '../../../core/sources/source.ts';
import { DAY_MS, SECOND_MS } from '../../../core/time.ts';
import type { HttpFailure } from '../../http/guarded-client.ts';
import { readJsonReply } from '../../http/json-reply.ts';
import { checkSignature } from '../../http/standard-webhooks.ts';
import type { ProcessorKind, ProcessorRequest } from '../processor.ts';
import { authorizationHeader } from './authentication.ts';
import { faultOf, Secrets, Settings } from './config.ts';
import { messageOf, outcomeOf } from './messages.ts';
import { type Endpoint, ServiceReply } from './protocol.ts';

export const externalPaymentService: ProcessorKind<Settings, Secrets> = {
  settings: Settings,
  secrets: Secrets,
  inboundSecrets: ['eventSecret'],
  urls: ['urlPrefix', 'tokenUrl'],
  faultOf,
  traitsOf: (settings) => ({
    keyLifetimeMs: DAY_MS,
    authorizationLifetimeMs: settings.authorizationLifetimeSeconds * SECOND_MS,
    capturesOnce: settings.voidAtDeposit,
    sendsReversal: settings.sendReversal,
    resubmits: settings.resubmitDeposits,
    minimums: {},
    listsMovements: false,
  }),
  connect(config, http) {
    const { id, settings, secrets } = config;
    const waitMs = settings.responseTimeMs * settings.responseCheckFrequency;

    async function ask(
      endpoint: Endpoint,
      request: ProcessorRequest,
      refused?: string,
    ): Promise<{ value: ServiceReply } | HttpFailure> {
      const header = await authorizationHeader(config, http, refused);
      if ('error' in header) return header;
      const url = `${settings.urlPrefix.replace(/\/$/, '')}/${endpoint}`;
      const headers = { authorization: header.value, 'content-type': 'application/json' };
      const body = JSON.stringify(messageOf(id, settings, endpoint, request));
      const reply = await http.send({ method: 'POST', url, headers, body }, waitMs);
      if ('error' in reply) return reply;
      // A token can be revoked before its time.
      if (reply.status === 401 && settings.tokenUrl && !refused)
        return ask(endpoint, request, header.value);
      const read = readJsonReply(reply, ServiceReply);
      return 'error' in read || read.value.requestId === request.key
        ? read
        : { error: 'The reply is to another request.' };
    }

    const send =
      (endpoint: Endpoint) =>
      async (request: ProcessorRequest): Promise<Outcome> => {
        const read = await ask(endpoint, request);
        return 'error' in read
          ? { state: 'unknown', cause: read.error }
          : outcomeOf(read.value, settings);
      };

    return {
      // A transfer can take longer than a key lasts, and then only an event can tell of it.
      confirms: secrets.eventSecret ? FLOWS : ['standard', 'redirect'],
      authorize: send('authorization'),
      capture: send('deposit'),
      reverse: send('reversal'),
      refund: send('return'),
      payout: send('return'),
      tokenize: send('getToken'),
      generateGift: send('generateGift'),
      activateGift: send('activateGift'),
      rechargeGift: send('rechargeGift'),

      async giftBalance(request) {
        const read = await ask('balanceInquiry', request);
        if ('error' in read) return read;
        if (read.value.status === 'REJECT') return { value: null };
        if (read.value.status !== 'ACCEPT' || !read.value.balance)
          return { error: 'The reply has no balance.' };
        return { value: Money.fromMinor(read.value.balance, request.amount.currency) };
      },

      async readEvent({ headers, body }) {
        if (!secrets.eventSecret)
          throw new Refusal(
            'unauthenticated',
            'invalid_signature',
            'This processor has no eventSecret.',
          );
        checkSignature(secrets.eventSecret, headers, body);
        const read = readJsonReply({ status: 200, body: Buffer.from(body) }, ServiceReply);
        if ('error' in read) throw invalid('invalid_event', read.error);
        const outcome = outcomeOf(read.value, settings);
        // Unlike a reply, an event may take back the approval of a return.
        return [
          {
            type: 'outcome',
            key: read.value.requestId,
            outcome: outcome.state === 'declined' ? { ...outcome, bounced: true } : outcome,
          },
        ];
      },
    };
  },
};
