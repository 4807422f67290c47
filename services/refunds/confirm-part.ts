import {
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
} from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { changeParts } from './save-parts.ts';

/** The outside system reports that it has paid. */
export async function confirmPart(
  tx: Tx,
  refund: Refund,
  part: RefundPart,
  reference: string | null,
): Promise<Refund> {
  if (part.route !== 'external') throw partLocked(part, 'completed from outside');
  if (part.state === 'confirmed' || part.state === 'succeeded') return refund;
  if (part.state !== 'pending' || part.awaitsApproval) throw partLocked(part, 'completed');
  const confirmed = { ...partInState(part, 'confirmed'), reference };
  return changeParts(tx, refund, [confirmed], 'part paid outside');
}
