import type Stripe from 'stripe';
import type { OperationType, Outcome } from '../../../core/processors/operation.ts';
import { DAY_MS, SECOND_MS } from '../../../core/time.ts';
import type { ProcessorKind, ProcessorRequest, Trouble } from '../processor.ts';
import { MINIMUMS, stripeAmount } from './amounts.ts';
import { authorize, isSession, look, withoutDeadEnd } from './authorizations.ts';
import { capture, findCapture } from './captures.ts';
import { stripeClient } from './client.ts';
import { Secrets, Settings } from './config.ts';
import { ofError, stripeError, troubleOf } from './errors.ts';
import { readEvent } from './events.ts';
import { listMovements } from './listing.ts';
import { inspect } from './movements.ts';
import type { Priced } from './objects.ts';
import { findRefund, refund } from './refunds.ts';
import { findRelease, release } from './releases.ts';
import { detachCard, findSetup, saveCard } from './saved-cards.ts';

const asOutcome = (thrown: unknown): Outcome => ofError(stripeError(thrown));
const asTrouble = (thrown: unknown): Trouble => troubleOf(stripeError(thrown));

function invalid(cause: string): Outcome {
  return { state: 'rejected', fault: 'processor_request_invalid', cause };
}

async function priced(
  request: ProcessorRequest,
  work: (request: Priced) => Promise<Outcome>,
): Promise<Outcome> {
  const units = stripeAmount(request.amount);
  return units === null
    ? invalid(`Stripe's decimals cannot express ${request.amount.describe()}.`)
    : work({ ...request, units }).catch(asOutcome);
}

/** For a request that draws on a payment at Stripe. */
async function drawing(
  client: Stripe,
  request: ProcessorRequest,
  work: (client: Stripe, id: string, request: Priced) => Promise<Outcome>,
): Promise<Outcome> {
  const id = request.authorization?.reference;
  return id
    ? priced(request, (it) => work(client, id, it))
    : invalid('The tender has no reference to a payment at Stripe.');
}

async function find(
  client: Stripe,
  type: OperationType,
  request: ProcessorRequest,
): Promise<Outcome> {
  const { reference, authorization, amount } = request;
  const [id, units] = [authorization?.reference, stripeAmount(amount)];
  if (type === 'authorize' && reference)
    return withoutDeadEnd(await look(client, reference), request);
  if (type === 'tokenize' && reference?.startsWith('seti_')) return findSetup(client, reference);
  if (type === 'capture' && id && units) return findCapture(client, id, { ...request, units });
  if (type === 'reverse' && id) return findRelease(client, id);
  if (type === 'refund' && id) return findRefund(client, id, request);
  return { state: 'unknown', cause: 'There is nothing to look it up by.' };
}

export const stripe: ProcessorKind<Settings, Secrets> = {
  settings: Settings,
  secrets: Secrets,
  urls: ['apiUrl'],
  inboundSecrets: ['webhookSecret'],
  traitsOf: (settings) => ({
    keyLifetimeMs: DAY_MS,
    authorizationLifetimeMs: settings.authorizationLifetimeSeconds * SECOND_MS,
    capturesOnce: true,
    sendsReversal: true,
    resubmits: false,
    minimums: { ...MINIMUMS, ...settings.minimums },
    listsMovements: true,
  }),
  // A key from before Stripe marked them is taken to be live.
  isLive: (_, { apiKey }) => !/^[sr]k_test_/.test(apiKey),
  connect({ settings, secrets }, http) {
    const client = stripeClient(secrets.apiKey, settings.apiUrl, http);
    return {
      confirms: [],
      authorize: (request) => priced(request, (it) => authorize(client, it)),
      capture: (request) => drawing(client, request, capture),
      refund: (request) => drawing(client, request, refund),
      reverse: (request) => release(client, request).catch(asOutcome),
      tokenize: (request) => saveCard(client, request).catch(asOutcome),
      deleteToken: ({ token }) => detachCard(client, token).catch(asOutcome),
      // A failure to look says nothing about the operation, whatever its status.
      lookUp: (type, request) =>
        find(client, type, request).catch((thrown: unknown) => ({
          state: 'unknown',
          cause: `The look-up failed. ${asTrouble(thrown).cause}`,
        })),
      checkCredentials: () =>
        client.paymentIntents.list({ limit: 1 }).then(() => undefined, asTrouble),
      readEvent: (message) => readEvent(client, secrets.webhookSecret, message),
      // A session is an authorization's reference only until the customer has paid.
      inspect: async ({ reference }) =>
        reference && !isSession(reference)
          ? inspect(client, reference).then((news) => ({ news }), asTrouble)
          : { news: [] },
      listMovements: (page) => listMovements(client, page).catch(asTrouble),
    };
  },
};
