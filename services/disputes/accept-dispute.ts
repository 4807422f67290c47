import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockDispute } from '../../db/disputes/disputes.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { recordDispute } from './record-dispute.ts';

/**
 * Records a chargeback as lost, for a processor that will never say so. That moves no money. A win
 * would free the refund limit, so only the processor can report one.
 */
export async function acceptDispute(tx: Tx, ref: Ref): Promise<void> {
  const dispute = await lockDispute(tx, ref);
  if (dispute.state === 'lost') return;
  if (dispute.state !== 'open')
    throw conflict(
      'dispute_not_open',
      `The dispute is ${dispute.state === 'inquiry' ? 'an inquiry' : dispute.state}, so it cannot be lost.`,
    );
  await recordDispute(tx, await getOrder(tx, orderOf(dispute)), dispute, {
    ...dispute,
    state: 'lost',
  });
}
