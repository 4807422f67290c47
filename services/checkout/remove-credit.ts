import type { Checkout, Credit } from '../../core/checkout/session.ts';
import type { Payment } from '../../core/payments/payment.ts';
import { sourceInState } from '../../core/sources/source.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockSource, saveSource } from '../../db/sources/sources.ts';
import { publishEvent } from '../callbacks/publish-event.ts';

/**
 * The merchant is told as of any other event: on a schedule, logged, and with an attention item if
 * it never hears.
 */
export async function removeCredit(
  tx: Tx,
  { merchantId, orderId }: Checkout,
  credit: Credit,
): Promise<Credit> {
  const { upstreamId, sourceId } = credit;
  const source = sourceId === null ? undefined : await lockSource(tx, { merchantId, id: sourceId });
  if (source?.state === 'chargeable') await saveSource(tx, sourceInState(source, 'cancelled'));
  await publishEvent(tx, {
    merchantId,
    purpose: 'storeCredit',
    type: 'store_credit.removed',
    orderId,
    subjectId: upstreamId,
    data: () => ({ upstreamId }),
  });
  return { ...credit, state: 'offered', amount: null, sourceId: null };
}

/** Returns all the credits, with those removed that the payment, if any, did not use. */
export async function removeUnusedCredits(
  tx: Tx,
  checkout: Checkout,
  payment?: Payment,
): Promise<Credit[]> {
  const credits: Credit[] = [];
  for (const credit of checkout.credits) {
    const used = payment?.tenders.some(
      ({ sourceId, amount }) => sourceId === credit.sourceId && amount.isPositive(),
    );
    credits.push(
      credit.state === 'attached' && !used ? await removeCredit(tx, checkout, credit) : credit,
    );
  }
  return credits;
}
