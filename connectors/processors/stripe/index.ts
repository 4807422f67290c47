import Stripe from 'stripe';
import { z } from 'zod';
import type { OperationType, Outcome } from '../../../core/processors/operation.ts';
import { Refusal } from '../../../core/refusal.ts';
import { DAY_MS, SECOND_MS } from '../../../core/time.ts';
import type { ProcessorKind, ProcessorRequest } from '../processor.ts';
import { stripeAmount } from './amounts.ts';
import { confirm, look, open, type Priced, release } from './authorizations.ts';
import { stripeClient } from './client.ts';
import { KEY, ofError, ofEvent, ofRefund } from './outcomes.ts';

const Settings = z.strictObject({
  apiUrl: z.string().max(2000).default('https://api.stripe.com'),
  authorizationLifetimeSeconds: z
    .int()
    .min(60)
    .max(30 * 86_400)
    .default(7 * 86_400),
});

const Secrets = z.strictObject({
  apiKey: z.string().regex(/^[sr]k_\w{1,250}$/, 'must be a secret or restricted key'),
  webhookSecret: z.string().min(1).max(255).optional(),
});

const NOTHING_FOUND: Outcome = { state: 'unknown', cause: 'Stripe has no record of it.' };

/** Gives the work its amount in Stripe's units, and turns Stripe's errors into outcomes. */
function priced(
  work: (request: Priced) => Promise<Outcome>,
): (request: ProcessorRequest) => Promise<Outcome> {
  return async (request) => {
    const units = stripeAmount(request.amount);
    if (units === null) return { state: 'declined', code: 'amount_not_representable' };
    return work({ ...request, units }).catch((error: unknown) => ofError(error, request.isRepeat));
  };
}

async function find(
  client: Stripe,
  type: OperationType,
  { key, reference, authorization }: ProcessorRequest,
): Promise<Outcome> {
  const intent = authorization?.reference;
  if (type === 'authorize' && reference) return look(client, reference);
  if (type === 'refund' && intent) {
    for await (const refund of client.refunds.list({ payment_intent: intent, limit: 100 })) {
      if (refund.metadata?.[KEY] === key) return ofRefund(refund);
    }
  }
  if ((type === 'capture' || type === 'reverse') && intent?.startsWith('pi_')) {
    const { status } = await client.paymentIntents.retrieve(intent);
    if (status === (type === 'capture' ? 'succeeded' : 'canceled'))
      return { state: 'approved', reference: intent };
  }
  return NOTHING_FOUND;
}

export const stripe: ProcessorKind<z.infer<typeof Settings>, z.infer<typeof Secrets>> = {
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
    minimums: {},
    listsMovements: false,
  }),
  connect({ settings, secrets }, http) {
    const client = stripeClient(secrets.apiKey, settings.apiUrl, http);
    const intentOf = ({ authorization }: ProcessorRequest): string =>
      authorization?.reference ?? '';
    return {
      confirms: [],

      // A failure to look says nothing about the operation, whatever its status.
      lookUp: (type, request) =>
        find(client, type, request).catch((error: unknown) => ({
          ...ofError(error, true),
          state: 'unknown',
          cause: 'The look-up failed.',
        })),

      authorize: priced(async (request) => {
        const id = await open(client, request);
        return confirm(client, id, request).catch(async (error: unknown) => {
          // An intent that an earlier attempt confirmed refuses a second confirmation.
          const stale =
            error instanceof Stripe.errors.StripeError &&
            error.statusCode === 400 &&
            request.isRepeat;
          const seen = stale ? await look(client, id) : undefined;
          return seen && seen.state !== 'unknown' ? seen : ofError(error, request.isRepeat, id);
        });
      }),

      capture: priced(async (request) => {
        const { id, status } = await client.paymentIntents.capture(
          intentOf(request),
          { amount_to_capture: request.units },
          { idempotencyKey: request.key },
        );
        return status === 'succeeded'
          ? { state: 'approved', reference: id }
          : { state: 'unknown', cause: `The payment intent is ${status}.` };
      }),

      reverse: priced(async (request) => {
        const { authorization, key } = request;
        const units =
          authorization && 'amount' in authorization ? stripeAmount(authorization.amount) : null;
        const id =
          authorization && 'key' in authorization && units !== null
            ? await open(client, { ...authorization, units })
            : intentOf(request);
        return release(client, id, key);
      }),

      refund: priced(async (request) => {
        const params = {
          payment_intent: intentOf(request),
          amount: request.units,
          metadata: { [KEY]: request.key },
        };
        return ofRefund(await client.refunds.create(params, { idempotencyKey: request.key }));
      }),

      tokenize: priced(async ({ key, token }) => {
        if (token === null) return { state: 'declined', code: 'source_type_not_supported' };
        if (token.includes('/')) return { state: 'approved', reference: token, token };
        const customer = await client.customers.create(
          { metadata: { [KEY]: key } },
          { idempotencyKey: key },
        );
        const { id } = await client.paymentMethods.attach(
          token,
          { customer: customer.id },
          { idempotencyKey: `${key}:attach` },
        );
        return { state: 'approved', reference: customer.id, token: `${id}/${customer.id}` };
      }),

      async readEvent({ headers, body }) {
        try {
          const read = ofEvent(
            client.webhooks.constructEvent(
              body,
              headers['stripe-signature'] ?? '',
              secrets.webhookSecret ?? '',
            ),
          );
          return read ? [{ type: 'outcome', ...read }] : [];
        } catch {
          throw new Refusal(
            'unauthenticated',
            'invalid_signature',
            'The Stripe signature was refused.',
          );
        }
      },
    };
  },
};
