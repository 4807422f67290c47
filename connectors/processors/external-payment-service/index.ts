/** The External Payment Service of Oracle Order Administration, from the side that calls it. */

import { randomUUID } from 'node:crypto';
import type { z } from 'zod';
import { Money } from '../../../core/money/money.ts';
import type { Outcome } from '../../../core/processors/operation.ts';
import { FLOWS } from '../../../core/sources/source.ts';
import { DAY_MS, SECOND_MS } from '../../../core/time.ts';
import type { ProcessorKind, ProcessorRequest, Trouble } from '../processor.ts';
import { authorizationHeader } from './authentication.ts';
import { faultOf, Secrets, Settings } from './config.ts';
import { newsIn } from './events.ts';
import { belowMinimum, INQUIRY_FAULTS, readReply, SERVICE_FAULTS } from './faults.ts';
import { listing } from './listing.ts';
import { inquiryOfNoCard, messageOf, outcomeOf, requestAbout } from './messages.ts';
import { type Endpoint, MovementsReply, ServiceReply } from './protocol.ts';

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
    minimums: settings.minimumAmounts,
    listsMovements: settings.listsMovements,
  }),
  connect(config, http) {
    const { id, settings, secrets } = config;
    const waitMs = settings.responseTimeMs * settings.responseCheckFrequency;

    async function post<Reply extends { requestId: string }>(
      endpoint: Endpoint | 'movements',
      message: { requestId: string },
      shape: z.ZodType<Reply>,
      faults = SERVICE_FAULTS,
      refused?: string,
    ): Promise<{ value: Reply } | Trouble> {
      const header = await authorizationHeader(config, http, refused);
      if ('state' in header) return header;
      const url = `${settings.urlPrefix.replace(/\/$/, '')}/${endpoint}`;
      const headers = { authorization: header.value, 'content-type': 'application/json' };
      const body = JSON.stringify(message);
      const reply = await http.send({ method: 'POST', url, headers, body }, waitMs);
      // A token can be revoked before its time.
      if ('status' in reply && reply.status === 401 && settings.tokenUrl && !refused)
        return post(endpoint, message, shape, faults, header.value);
      const read = readReply(reply, shape, faults);
      return 'state' in read || read.value.requestId === message.requestId
        ? read
        : { state: 'unknown', cause: 'The reply is to another request.' };
    }

    const ask = (
      endpoint: Endpoint,
      request: ProcessorRequest,
    ): Promise<{ value: ServiceReply } | Trouble> =>
      post(endpoint, messageOf(id, settings, endpoint, request), ServiceReply);

    const send =
      (endpoint: Endpoint) =>
      async (request: ProcessorRequest): Promise<Outcome> => {
        const read = await ask(endpoint, request);
        return 'state' in read ? read : outcomeOf(read.value, settings);
      };

    return {
      // A transfer can take longer than a key lasts, and then only an event can tell of it.
      confirms: secrets.eventSecret ? FLOWS : ['standard', 'redirect'],
      authorize: async (request) =>
        belowMinimum(request, settings) ?? send('authorization')(request),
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
        if ('state' in read) return { error: read.cause };
        if (read.value.status === 'REJECT') return { value: null };
        if (read.value.status !== 'ACCEPT' || !read.value.balance)
          return { error: 'The reply has no balance.' };
        return { value: Money.fromMinor(read.value.balance, request.amount.currency) };
      },

      async checkCredentials() {
        const [requestId, now] = [randomUUID(), new Date().toISOString()];
        const noPeriod = { requestId, processorId: id, since: now, until: now, cursor: null };
        const noCard = messageOf(id, settings, 'balanceInquiry', inquiryOfNoCard(requestId));
        const read = settings.listsMovements
          ? await post('movements', noPeriod, MovementsReply)
          : await post('balanceInquiry', noCard, ServiceReply, INQUIRY_FAULTS);
        return 'state' in read ? read : undefined;
      },

      readEvent: async (event) => [newsIn(event, settings, secrets)],

      ...(settings.deletesTokens && {
        deleteToken: ({ key, token }) => send('deleteToken')(requestAbout(token, key)),
      }),

      ...(settings.listsMovements &&
        listing(id, settings, (request) => post('movements', request, MovementsReply))),
    };
  },
};
