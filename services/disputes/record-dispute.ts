import type { Dispute } from '../../core/disputes/dispute.ts';
import { chargedBack } from '../../core/disputes/dispute.ts';
import { disputeView } from '../../core/disputes/view.ts';
import type { Order } from '../../core/orders/order.ts';
import { run } from '../../core/workflows/messages.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveDispute } from '../../db/disputes/disputes.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { differ } from '../../db/schema/columns.ts';
import { publishEvent } from '../callbacks/publish-event.ts';
import { reviewStanding } from '../orders/review-balance.ts';
import { countAsRefunded } from '../refunds/count-as-refunded.ts';
import { flagDispute } from './flag-dispute.ts';

/** Every change to a dispute comes through here. Its chargeback uses the limit from this transaction on. */
export async function recordDispute(
  tx: Tx,
  order: Order,
  before: Dispute | undefined,
  after: Dispute,
): Promise<void> {
  if (before && !differ(before, after)) return;
  await saveDispute(tx, after);
  const { merchantId, id, orderId, tenderId, reference, reason, state } = after;
  const standing = await countAsRefunded(tx, await loadStanding(tx, order), {
    id,
    kind: 'chargeback',
    reason,
    tenderId,
    reference,
    amount: chargedBack(after),
    failureCode: state === 'won' ? 'dispute_won' : 'dispute_changed',
  });
  await reviewStanding(tx, standing);
  await flagDispute(tx, after, tx.now);
  await publishEvent(tx, {
    merchantId,
    purpose: 'result',
    type: `dispute.${state === before?.state ? 'changed' : state}`,
    orderId,
    subjectId: id,
    data: () => ({ dispute: disputeView(after) }),
  });
  await tx.enqueue(run('dispute', after, state));
}
