import type { Order } from '../../core/orders/order.ts';
import { sumOfParts } from '../../core/refunds/limit.ts';
import { attribute, partsPaidByHand } from '../../core/refunds/outside.ts';
import { required } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfOrder, updateOperation } from '../../db/processors/operations.ts';
import { getRefund, refundsOfOrder } from '../../db/refunds/refunds.ts';
import { reviewBalance } from '../orders/review-balance.ts';
import { announceMatch } from './announce-refund.ts';
import { confirmPart } from './confirm-part.ts';

export const MATCH_RESOLUTIONS = ['samePayment', 'separatePayments'] as const;
export type MatchResolution = (typeof MATCH_RESOLUTIONS)[number];

/** An operator's word on whether a refund at the processor paid the parts that it may have. The order's lock must be held. */
export async function matchOutsideRefund(
  tx: Tx,
  order: Order,
  operationId: string,
  resolution: MatchResolution,
): Promise<void> {
  const refunds = await refundsOfOrder(tx, order);
  const { operation, candidates } = required(
    attribute(await operationsOfOrder(tx, order), refunds).find(
      (it) => it.operation.id === operationId,
    ),
    'outside refund',
  );
  const known = required(operation.details.outsideRefund, 'outside refund');
  const list = resolution === 'samePayment' ? 'sameAs' : 'otherThan';
  const outsideRefund = { ...known, [list]: [...known[list], ...candidates.map(({ id }) => id)] };
  const matched = { ...operation, details: { ...operation.details, outsideRefund } };
  await updateOperation(tx, matched);
  await announceMatch(tx, matched, refunds);

  const paid = attribute(await operationsOfOrder(tx, order), refunds).flatMap((it) => it.matched);
  for (const part of partsPaidByHand(refunds)) {
    const shares = paid.filter(({ partId }) => partId === part.id);
    if (part.state === 'pending' && sumOfParts(shares, part.amount.currency).equals(part.amount))
      await confirmPart(tx, await getRefund(tx, part.refund), part, operation.reference);
  }
  await reviewBalance(tx, order);
}
