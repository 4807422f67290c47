import { isOpen, type Refund } from '../../core/refunds/refund.ts';
import { outstanding } from '../../core/returns/repayments.ts';
import type { Tx } from '../../db/client/database.ts';
import { getReturn, saveReturn } from '../../db/returns/returns.ts';

/** A return is complete once all that it owes has been paid. */
export async function followReturn(tx: Tx, refund: Refund): Promise<void> {
  const stored = await getReturn(tx, refund);
  const paid = outstanding(stored, refund).length === 0 && !refund.parts.some(isOpen);
  const state = paid ? 'COMPLETE' : 'PENDING_REFUND';
  if (state !== stored.state) await saveReturn(tx, { ...stored, state });
}
