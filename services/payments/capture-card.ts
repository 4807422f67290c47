import { pendingShares, withAutomaticCapture } from '../../core/payments/capture.ts';
import { withShareFitted } from '../../core/payments/outside.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { tenderOf } from '../../core/payments/payment.ts';
import { uncaptured } from '../../core/payments/tender.ts';
import { nextCaptureStep } from '../../core/processors/card-steps.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/transaction.ts';
import { lockPayment } from '../../db/payments/payments.ts';
import type { Context } from '../context.ts';
import type { Next, Turn } from '../processors/call-processor.ts';
import { workWithProcessor } from '../processors/call-processor.ts';
import { bookOutsideCaptures } from './book-outside-captures.ts';
import { laterOperation } from './later-operation.ts';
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
    advance: async (tx, payment, turn) =>
      (await advanceCapture(tx, payment, captureId, tenderId, turn)).next,
  });
}

export async function advanceCapture(
  tx: Tx,
  stored: Payment,
  captureId: string,
  tenderId: string,
  turn: Turn,
): Promise<{ payment: Payment; next: Next }> {
  const current = await bookOutsideCaptures(tx, stored);
  const begun = withAutomaticCapture(current);
  const operations = await turn.operationsOf(tenderOf(begun, tenderId));
  const isSent = operations.some(
    ({ type, state, details }) =>
      type === 'capture' && state !== 'declined' && details.serves === captureId,
  );
  const fitted = isSent ? begun : withShareFitted(begun, captureId, tenderId);
  const payment = await savePayment(tx, current, fitted);
  const shares = pendingShares(payment, captureId);
  const share = shares.find(({ tender }) => tender.id === tenderId);
  if (!share) {
    tx.notify(payment.id);
    // The other cards of a capture go on if the processor has taken this one's share already.
    return { payment, next: shares.length > 0 ? 'approved' : 'declined' };
  }
  const { tender, amount } = share;
  // Its hold was canceled at the processor, or ended by a capture there.
  if (!isSent && tender.state !== 'authorized') return { payment, next: 'declined' };
  const wish = {
    captureId,
    amount,
    uncaptured: uncaptured(tender),
    customerPresent: payment.capture === 'automatic' && !payment.options.subsequent,
    deferred: payment.options.captureAt !== undefined,
    singleUse: tender.singleUse,
    now: tx.now,
  };
  const step = nextCaptureStep(operations, wish, (await turn.connect(tx, tender)).traits);
  if (typeof step === 'string') return { payment, next: step };
  const owner = { process: 'payment', serves: captureId } as const;
  return { payment, next: await laterOperation(tx, step, tender, operations, owner) };
}
