import {
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { changeParts } from './save-parts.ts';

/** Only a part that is certainly unpaid: one that failed, or that the outside system gives up. */
export async function cancelPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state === 'canceled') return refund;
  if (part.state !== 'failed' && !waitsForOthers(part)) throw partLocked(part, 'canceled');
  return changeParts(tx, refund, [partInState(part, 'canceled')], 'part canceled');
}
