import type { Standing } from '../../core/orders/standing.ts';
import { partsAwaiting } from '../../core/recovery/forgotten.ts';
import type { Attribution } from '../../core/refunds/outside.ts';
import { attribute } from '../../core/refunds/outside.ts';
import type { Refund } from '../../core/refunds/refund.ts';
import { usesLimit } from '../../core/refunds/refund.ts';
import { required } from '../../core/refusal.ts';
import { standingItemsOfOrder } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfOrder } from '../../db/processors/operations.ts';
import { keepAttentionItem } from '../attention/keep-attention-item.ts';
import { countAsRefunded } from './count-as-refunded.ts';

/** One that has no refund of its own is accounted for by an external part, or was by one that has been given up. */
export function mayHaveOutsideRefunds({ refunds }: Standing): boolean {
  return refunds.some(
    ({ origin, parts }) =>
      origin === 'processor' || parts.some((part) => part.route === 'external' || !usesLimit(part)),
  );
}

/** Counts each refund that was made at the processor, as far as no external part accounts for it. */
export async function countOutsideRefunds(tx: Tx, given: Standing): Promise<Standing> {
  const attributions = attribute(await operationsOfOrder(tx, given.order), given.refunds);
  if (attributions.length === 0) return given;
  const items = await standingItemsOfOrder(tx, given.order);
  let standing = given;
  for (const attribution of attributions) {
    const { merchantId, id, ownerId, orderId, tenderId, reference, code } = attribution.operation;
    const isAwaited = partsAwaiting(attribution.operation, given.refunds).length > 0;
    standing = await countAsRefunded(tx, standing, {
      id: ownerId,
      kind: 'refund',
      reason: 'Made at the processor',
      tenderId: required(tenderId, 'tender'),
      reference: required(reference, 'reference'),
      amount: attribution.counted,
      failureCode: code ?? (isAwaited ? 'requested_again' : 'paid_an_external_part'),
    });
    await keepAttentionItem(
      tx,
      items.filter((it) => it.kind === 'refundUnmatched' && it.subjectId === id && !it.resolvedAt),
      { merchantId, kind: 'refundUnmatched', subjectId: id, orderId },
      doubtOf(attribution, given.refunds),
    );
  }
  return standing;
}

function doubtOf(
  { operation, candidates, inDoubt }: Attribution,
  refunds: readonly Refund[],
): string | undefined {
  if (candidates.length === 0) return undefined;
  const ids = refunds
    .filter(({ parts }) => parts.some(({ id }) => candidates.some((it) => it.id === id)))
    .map(({ id }) => id);
  return `${operation.amount.describe()} was refunded at the processor as ${operation.reference}. ${inDoubt.describe()} of it may be what was paid by hand for ${ids.join(' and ')}.`;
}
