import { traitsOf } from '../../connectors/processors/index.ts';
import { isGivenUp, type Payment, tenderOf } from '../../core/payments/payment.ts';
import { nextReversal, type Traits } from '../../core/processors/card-steps.ts';
import type { ProcessorResponse } from '../../core/processors/operation.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayment, setReleasing } from '../../db/payments/payments.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import { getProcessor } from '../../db/processors/processors.ts';
import { getSettings } from '../../db/settings/merchants.ts';
import type { Context } from '../context.ts';
import { operationFor, workWithProcessor } from '../processors/call-processor.ts';
import { savePayment } from './save-payment.ts';

/** Releases each of the tender's authorizations that may still hold money. */
export async function reverseCard(
  context: Context,
  ref: Ref,
  tenderId: string,
): Promise<ProcessorResponse> {
  return workWithProcessor(context, {
    lock: (tx) => lockPayment(tx, ref),
    async advance(tx, payment, { connect, operationsOf }) {
      const tender = tenderOf(payment, tenderId);
      const operations = await operationsOf(tender);
      const next = nextReversal(operations, (await connect(tx, tender)).traits);
      return next
        ? operationFor(tx, next, tender, operations, { process: 'payment', ownerId: ref.id })
        : 'approved';
    },
  });
}

/** The tenders of a payment that has stopped which may still have money on hold at a processor. */
export async function cardsOnHold(tx: Tx, ref: Ref): Promise<string[]> {
  const payment = await lockPayment(tx, ref);
  const cards: string[] = [];
  for (const tender of payment.tenders) {
    const { merchantId, processorId: id, state } = tender;
    // A late approval can arrive while the payment goes on, on another authorization.
    if (!id || state === 'authorized' || state === 'pending') continue;
    if (
      payment.reversal === 'skipped' &&
      tender.payType === (await getSettings(tx, merchantId)).nettingPayType
    )
      continue;
    const traits = traitsOf(await getProcessor(tx, { merchantId, id }));
    if (!nextReversal(await operationsOfTender(tx, tender), traits)) continue;
    if (isSpared(payment, traits))
      await savePayment(tx, payment, { ...payment, reversal: 'skipped' });
    else cards.push(tender.id);
  }
  return cards;
}

/** A processor that takes no reversals still gets one when a payment fails: it is all or nothing. */
function isSpared(payment: Payment, { sendsReversal }: Traits): boolean {
  return payment.reversal !== 'forced' && isGivenUp(payment) && !sendsReversal;
}

/** Whether no processor holds anything more for a payment that has ended. If so, it is not looked at again. */
export async function isReleased(tx: Tx, ref: Ref): Promise<boolean> {
  if ((await cardsOnHold(tx, ref)).length > 0) return false;
  await setReleasing(tx, ref, false);
  return true;
}
