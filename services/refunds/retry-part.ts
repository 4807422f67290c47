import { balanceOf } from '../../core/orders/balance.ts';
import { isCountedOn, stillOwed } from '../../core/refunds/plan.ts';
import {
  partInState,
  partLocked,
  type Refund,
  type RefundPart,
  withParts,
} from '../../core/refunds/refund.ts';
import { conflict } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { checkLimit, refitBreakdown } from './open-refund.ts';
import { changeParts } from './save-parts.ts';

/** Tries a part again after a certain failure, which had given its reservation back. */
export async function retryPart(tx: Tx, refund: Refund, part: RefundPart): Promise<Refund> {
  if (part.state !== 'failed') throw partLocked(part, 'retried');
  const again = { ...partInState(part, 'pending'), attempt: part.attempt + 1, failureCode: null };
  const standing = await checkLimit(tx, refund, [again]);
  if (standing && stillOwed(balanceOf(standing), refund, part) !== 'wholly')
    throw conflict(
      'refund_made_good',
      `Some of the ${part.amount.describe()} has been paid in another way since. Refund what the order still owes instead.`,
    );
  if (standing && isCountedOn(standing, refund, part))
    throw conflict(
      'refund_made_good',
      `The ${part.amount.describe()} now pays the order, since a later payment took only the rest. Cancel this part instead.`,
    );
  const breakdown = await refitBreakdown(tx, standing, withParts(refund, [again]));
  return changeParts(tx, { ...refund, breakdown }, [again], 'part retried');
}
