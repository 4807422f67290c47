/** What a workflow would have been given, read from its rows, with the deadlines that it had. */

import { endpointFor } from '../../core/callbacks/endpoint.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { needsProcessor } from '../../core/payments/tender.ts';
import type { Payout } from '../../core/payouts/payout.ts';
import type { OpenWork } from '../../core/recovery/open-work.ts';
import type { Ref } from '../../core/ref.ts';
import { refOf } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { SECOND_MS } from '../../core/time.ts';
import type {
  CheckoutInput,
  PaymentInput,
  PayoutInput,
  ValidationInput,
} from '../../core/workflows/contracts.ts';
import type { StoredEndpoint } from '../../db/callbacks/endpoints.ts';
import { listEndpoints } from '../../db/callbacks/endpoints.ts';
import { getEvent } from '../../db/callbacks/events.ts';
import { getCheckout } from '../../db/checkout/checkouts.ts';
import type { Db } from '../../db/client/connection.ts';
import { getPayment } from '../../db/payments/payments.ts';
import { getPayout } from '../../db/payouts/payouts.ts';
import { operationsOfOwner } from '../../db/processors/operations.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { getSource } from '../../db/sources/sources.ts';
import { getValidation } from '../../db/validations/validations.ts';
import { restOfDelivery } from '../callbacks/address-event.ts';

export async function loadInput(db: Db, work: OpenWork): Promise<Ref> {
  const ref = refOf(work);
  switch (work.workflow) {
    case 'payment':
      return paymentInput(db, await getPayment(db, ref));
    case 'payout':
      return payoutInput(db, await getPayout(db, ref));
    case 'delivery':
      return restOfDelivery(db, await getEvent(db, ref));
    case 'checkout':
      return expiring(ref, (await getCheckout(db, ref)).expiresAt);
    case 'source':
      return expiring(ref, required((await getSource(db, ref)).expiresAt, 'expiry'));
    default:
      return ref;
  }
}

function expiring(ref: Ref, expiresAt: Date): CheckoutInput {
  return { ...ref, expiresAtMs: expiresAt.getTime() };
}

async function paymentInput(db: Db, payment: Payment): Promise<PaymentInput> {
  const { merchantId, state, tenders, capture, options } = payment;
  const endpoints = await listEndpoints(db, merchantId);
  const isUntouched = tenders.every((tender) => tender.state === 'pending');
  const asked = await validationInput(db, payment, endpoints);
  // A verdict that is in can be read at any point. One that is awaited must be asked for where it was to be.
  const afterAuthorization = asked?.isPending === true && !(state === 'validating' && isUntouched);
  const isRequired = endpointFor(endpoints, 'result', options.resultUrl)?.required;
  const atTheBank = (await operationsOfOwner(db, payment)).filter(
    (it) => it.state === 'requiresAction',
  );
  return {
    ...refOf(payment),
    capture,
    needsProcessor: tenders.some(needsProcessor),
    asksForProviders: isUntouched && awaitsRouting(payment, endpoints),
    validation: asked && { ...asked.input, afterAuthorization },
    undoneBy: payment.resultRequired ? (isRequired ? 'silence' : 'refusal') : null,
    authorizationLifetimeMs:
      (await getSettings(db, merchantId)).authorizationLifetimeSeconds * SECOND_MS,
    captureAtMs: options.captureAt ? Date.parse(options.captureAt) : null,
    actionSinceMs: Object.fromEntries(atTheBank.map((it) => [it.tenderId, it.createdAt.getTime()])),
  };
}

/** A tender may have no processor yet, or name one that the merchant has yet to allow. */
function awaitsRouting({ tenders }: Payment, endpoints: readonly StoredEndpoint[]): boolean {
  const hasSay = endpointFor(endpoints, 'providers') !== undefined;
  return tenders.some((it) => needsProcessor(it) && (hasSay || it.processorId === null));
}

async function payoutInput(db: Db, payout: Payout): Promise<PayoutInput> {
  const endpoints = await listEndpoints(db, payout.merchantId);
  return {
    ...refOf(payout),
    asksForProviders: !payout.held && endpointFor(endpoints, 'providers') !== undefined,
    validation: (await validationInput(db, payout, endpoints))?.input ?? null,
  };
}

async function validationInput(
  db: Db,
  { merchantId, validationId: id, options }: Payment | Payout,
  endpoints: readonly StoredEndpoint[],
): Promise<{ input: ValidationInput; isPending: boolean } | null> {
  if (id === null) return null;
  const { state, postponed, deadline } = await getValidation(db, { merchantId, id });
  const isPending = state === 'pending';
  const seconds = endpointFor(endpoints, 'validation', options.validationUrl)?.deadlineSeconds ?? 0;
  const waitMs = postponed && isPending ? seconds * SECOND_MS : null;
  return { input: { merchantId, id, waitMs, deadlineMs: deadline?.getTime() }, isPending };
}
