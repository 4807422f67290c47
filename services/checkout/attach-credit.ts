import type { Checkout, Credit } from '../../core/checkout/session.ts';
import type { Money } from '../../core/money/money.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { saveSource } from '../../db/sources/sources.ts';

/** Makes the source that a payment draws the credit from. The caller saves the checkout. */
export async function attachCredit(
  tx: Tx,
  { merchantId }: Checkout,
  credit: Credit,
  amount: Money,
): Promise<Credit> {
  const id = newId('src');
  await saveSource(tx, {
    merchantId,
    id,
    type: 'customerCredit',
    state: 'chargeable',
    reusable: false,
    customerId: null,
    amount,
    details: {},
    upstreamId: credit.upstreamId,
    sealedToken: null,
    processorId: null,
    actionUrl: null,
    returnUrl: null,
    paymentId: null,
    expiresAt: null,
    createdAt: tx.now,
  });
  return { ...credit, state: 'attached', amount, sourceId: id };
}
