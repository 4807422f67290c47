import type { Payment } from '../../core/payments/payment.ts';
import { closed, isHeldOnAccount, uncaptured } from '../../core/payments/tender.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { endHold } from '../../db/ledger/postings.ts';
import { lockFunds } from '../../db/locks.ts';
import { orderOf } from '../../db/orders/orders.ts';
import { lockPayment, setReleasing } from '../../db/payments/payments.ts';
import { trackRelease } from '../accounts/track-dated-value.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { decideAwaitingParts } from '../refunds/decide-awaiting-parts.ts';
import { settleSource } from '../sources/settle-source.ts';
import { withdrawValidation } from '../validations/decide-validation.ts';
import { bookOutsideCaptures } from './book-outside-captures.ts';
import { savePayment } from './save-payment.ts';

/** Releases our own holds. True if a processor may be holding money too. */
export async function releaseTenders(tx: Tx, ref: Ref): Promise<boolean> {
  const payment = await bookOutsideCaptures(tx, await lockPayment(tx, ref));
  await lockFunds(tx, payment);
  for (const tender of payment.tenders) await settleSource(tx, tender);
  for (const tender of payment.tenders.filter(isHeldOnAccount)) {
    await endHold(tx, tender, 'released');
    await trackRelease(tx, tender);
  }
  await savePayment(tx, payment, {
    ...payment,
    tenders: payment.tenders.map(closed),
    stopping: true,
  });
  await flagUntakenCredit(tx, payment);
  await withdrawValidation(tx, payment);
  await decideAwaitingParts(tx, orderOf(payment));
  const mayHold = payment.tenders.some(({ processorId }) => processorId !== null);
  if (mayHold) await setReleasing(tx, ref, true);
  return mayHold;
}

/** A checkout reports its credit as used once it is authorized, and the merchant deducts it then. */
async function flagUntakenCredit(tx: Tx, { state, options, tenders }: Payment): Promise<void> {
  if (!options.checkoutId || state !== 'authorized') return;
  for (const tender of tenders.filter(
    (it) => it.type === 'customerCredit' && it.state === 'authorized',
  )) {
    const { merchantId, id: subjectId, orderId, sourceId } = tender;
    const message = `${uncaptured(tender).describe()} of the credit ${sourceId} was reported as used, and was never captured.`;
    await openAttentionItem(tx, { merchantId, kind: 'fundsUnused', subjectId, orderId, message });
  }
}
