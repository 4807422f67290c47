import {
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
} from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { checkLimit } from './open-refund.ts';
import { changeParts } from './save-parts.ts';

/** Tries a part again after a certain failure, which had given its reservation back. */
export async function retryPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state !== 'failed') throw partLocked(part, 'retried');
  const again = { ...partInState(part, 'pending'), attempt: part.attempt + 1, failureCode: null };
  await checkLimit(tx, refund, [again]);
  return changeParts(tx, refund, [again], 'part retried');
}
