import { pendingShares, withAutomaticCapture } from '../../core/payments/capture.ts';
import { uncaptured } from '../../core/payments/tender.ts';
import { nextCaptureStep } from '../../core/processors/card-steps.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import type { Context } from '../context.ts';
import { operationFor, workWithProcessor } from '../processors/call-processor.ts';
import { savePayment } from './save-payment.ts';

/** May take several calls: an authorization that no longer serves is replaced first. */
export async function captureCard(
  context: Context,
  ref: Ref,
  captureId: string,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, stored, connect) {
      const payment = await savePayment(tx, stored, withAutomaticCapture(stored));
      const share = pendingShares(payment, captureId).find(({ tender }) => tender.id === tenderId);
      if (!share) return 'declined';
      const { tender, amount } = share;
      const operations = await operationsOfTender(tx, tender);
      const wish = {
        captureId,
        amount,
        uncaptured: uncaptured(tender),
        customerPresent: payment.capture === 'automatic' && !payment.options.subsequent,
        deferred: payment.options.captureAt !== undefined,
        now: tx.now,
      };
      const next = nextCaptureStep(operations, wish, (await connect(tx, tender)).traits);
      if (typeof next === 'string') return next;
      const { payType, siteId, country } = operations[0]?.details ?? {};
      // A card that was given on the processor's page has a token only since its first authorization.
      const card = {
        ...tender,
        sealedToken: tender.sealedToken ?? operations[0]?.sealedToken ?? null,
      };
      const details = { payType, siteId, country, serves: captureId };
      return operationFor(tx, next, card, { process: 'payment', ownerId: ref.id, details });
    },
  });
}
