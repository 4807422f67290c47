import type { Checkout, Credit } from '../../core/checkout/session.ts';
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
