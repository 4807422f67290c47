import type { Money } from '../../core/money/money.ts';
import type { Tender } from '../../core/payments/tender.ts';
import { SOURCE_TYPES, type Source, sourceInState } from '../../core/sources/source.ts';
import type { Tx } from '../../db/client/database.ts';
import { getSource, lockSource, saveSource } from '../../db/sources/sources.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';

/** Once nothing more will be captured from the tender. */
export async function settleSource(tx: Tx, tender: Tender): Promise<void> {
  const { merchantId, sourceId: id, captured } = tender;
  await endClaim(tx, tender, captured.isPositive() ? 'consumed' : 'chargeable');
  if (id !== null && captured.isPositive())
    await flagUnusedFunds(tx, await getSource(tx, { merchantId, id }), captured);
}

/** Ends a payment's sole use of a source: it has been charged, refused, or not needed after all. */
export async function endClaim(
  tx: Tx,
  { merchantId, sourceId, paymentId }: Tender,
  state: 'consumed' | 'failed' | 'chargeable',
): Promise<void> {
  if (sourceId === null) return;
  const source = await lockSource(tx, { merchantId, id: sourceId });
  if (source.state !== 'chargeable' || source.paymentId !== paymentId) return;
  await saveSource(
    tx,
    state === 'chargeable' ? { ...source, paymentId: null } : sourceInState(source, state),
  );
}

/** A receiver's money is with us before any payment. What no payment takes has to go back by hand. */
export async function flagUnusedFunds(tx: Tx, source: Source, taken: Money): Promise<void> {
  const { merchantId, id: subjectId, amount, type } = source;
  if (SOURCE_TYPES[type].flow !== 'receiver' || !amount.exceeds(taken)) return;
  const message = `${amount.minus(taken).describe()} arrived for ${subjectId}, and no payment can take it.`;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'fundsUnused',
    subjectId,
    orderId: null,
    message,
  });
}
