import { endpointFor } from '../../core/callbacks/endpoint.ts';
import { ended, type Payment } from '../../core/payments/payment.ts';
import { closed, needsProcessor } from '../../core/payments/tender.ts';
import { routed } from '../../core/processors/routing.ts';
import { refOf } from '../../core/ref.ts';
import { SECOND_MS } from '../../core/time.ts';
import type { PaymentInput } from '../../core/workflows/contracts.ts';
import { start } from '../../core/workflows/messages.ts';
import { listEndpoints } from '../../db/callbacks/endpoints.ts';
import type { Tx } from '../../db/client/database.ts';
import { listProcessors } from '../../db/processors/processors.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import { openValidation } from '../validations/open-validation.ts';
import { saveNewPayment } from './save-payment.ts';

/**
 * Stores a new payment, and starts its workflow with the merchant's settings as they are now. False
 * if it has failed already: nothing is held then and nobody needs asking, so no workflow starts.
 */
export async function startPaymentWorkflow(tx: Tx, created: Payment): Promise<boolean> {
  const { merchantId, options, capture } = created;
  const endpoints = await listEndpoints(tx, merchantId);
  const callsProcessor = created.tenders.some(needsProcessor);
  const asksForProviders = callsProcessor && endpointFor(endpoints, 'providers') !== undefined;
  const routesNow = callsProcessor && !asksForProviders && !created.stopping;
  const payment = routesNow ? routed(created, await listProcessors(tx, { merchantId })) : created;
  if (payment.stopping) {
    await saveNewPayment(tx, ended({ ...payment, tenders: payment.tenders.map(closed) }));
    return false;
  }

  const asked = endpointFor(endpoints, 'validation', options.validationUrl);
  const told = endpointFor(endpoints, 'result', options.resultUrl);
  const afterAuthorization = asked?.afterAuthorization ?? false;
  const validation = await openValidation(tx, { ...refOf(payment), direction: 'in' }, asked);
  const settings = capture === 'manual' ? await getSettings(tx, merchantId) : undefined;
  const mayBeRefused = told?.capabilities.rejectable && capture === 'automatic';
  const input: PaymentInput = {
    ...refOf(payment),
    capture,
    needsProcessor: callsProcessor,
    asksForProviders,
    validation: validation && { ...validation, afterAuthorization },
    undoneBy: told?.required ? 'silence' : mayBeRefused ? 'refusal' : null,
    authorizationLifetimeMs: (settings?.authorizationLifetimeSeconds ?? 0) * SECOND_MS,
    captureAtMs: options.captureAt ? Date.parse(options.captureAt) : null,
  };
  await saveNewPayment(tx, {
    ...payment,
    state: validation && !afterAuthorization ? 'validating' : 'processing',
    validationId: validation?.id ?? null,
    resultRequired: input.undoneBy !== null,
  });
  await tx.enqueue(start('payment', input, payment.orderId));
  if (!validation?.waitMs) tx.promiseNotice(payment.id);
  return true;
}
