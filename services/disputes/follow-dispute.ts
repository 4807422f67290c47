import { withReport } from '../../core/disputes/dispute.ts';
import type { DisputeMovement } from '../../core/processors/movement.ts';
import type { Tx } from '../../db/client/database.ts';
import { findDisputeAt } from '../../db/disputes/disputes.ts';
import { newId } from '../../db/ids.ts';
import type { LockedCard } from '../processors/lock-card.ts';
import { recordDispute } from './record-dispute.ts';

/** Records what a processor says of a dispute. The order's lock must be held. */
export async function followDispute(
  tx: Tx,
  { order, tender, processor }: LockedCard,
  movement: DisputeMovement,
): Promise<void> {
  const { reference, amount, state, answered, reason, respondBy, url } = movement;
  const report = { amount, state, answered, reason, respondBy, url };
  const before = await findDisputeAt(tx, processor, reference);
  const identity = {
    merchantId: order.merchantId,
    id: newId('dsp'),
    processorId: processor.id,
    reference,
  };
  const after = before
    ? withReport(before, report)
    : { ...identity, orderId: order.id, tenderId: tender.id, ...report, createdAt: tx.now };
  await recordDispute(tx, order, before, after);
}
