import type { Actor } from '../../core/access/access.ts';
import { checkRank, higherRole, needSupervisor } from '../../core/access/access.ts';
import { conflict } from '../../core/refusal.ts';
import type { Correction } from '../../core/returns/corrections.ts';
import type { Receipt } from '../../core/returns/receipt.ts';
import { withReceipt } from '../../core/returns/receipt.ts';
import type { RefundMode, Return, ReturnState } from '../../core/returns/return.ts';
import { checkChangeable } from '../../core/returns/return.ts';
import type { Tx } from '../../db/client/database.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { followReceipt } from '../concessions/follow-receipt.ts';
import { voidConcessions } from '../concessions/void-concessions.ts';
import { checkNothingWaits } from './check-nothing-waits.ts';
import { correctReturn } from './correct-return.ts';
import { recalculateReturn } from './recalculate-return.ts';
import { requestReturnRefund } from './request-return-refund.ts';

export interface ReturnUpdate {
  details: Return['details'];
  receipt?: Receipt;
  /** The state that the receipt must lead to. */
  expectedState?: ReturnState;
  corrections: Correction[];
  action?: RefundMode | 'cancel';
  /** Whether what is taken off for appeasements is worked out afresh. */
  recalculates: boolean;
}

/** Receives, corrects, and then refunds or cancels a return. The order's lock must be held. */
export async function updateReturn(
  tx: Tx,
  actor: Actor,
  stored: Return,
  update: ReturnUpdate,
): Promise<void> {
  const { details, receipt, expectedState, corrections, action } = update;
  let next: Return = { ...stored, details: { ...stored.details, ...details } };
  if (receipt) next = await receive(tx, actor, next, receipt);
  if (expectedState && next.state !== expectedState)
    throw conflict('return_locked', `The quantities received make the return ${next.state}.`, {
      field: 'state',
    });
  const corrected =
    corrections.length > 0 ? await correctReturn(tx, actor, next, corrections) : next;
  // The refund would start without the correction that was asked for.
  if (corrected === 'needsApproval') return saveReturn(tx, next);
  next = corrected;
  if (action) await checkNothingWaits(tx, next);
  if (action === 'cancel') next = await cancel(tx, actor, next);
  else if (action) return requestReturnRefund(tx, actor, next, action);
  if (update.recalculates) next = await recalculateReturn(tx, next);
  else if (next.changes !== stored.changes)
    next = keepingAdjustments(next, await recalculateReturn(tx, next));
  return saveReturn(tx, next);
}

async function receive(
  tx: Tx,
  { role, username }: Actor,
  stored: Return,
  receipt: Receipt,
): Promise<Return> {
  const next = withReceipt(stored, receipt);
  const differences = next.items.map(
    (it, index) => it.received - (stored.items[index]?.received ?? 0),
  );
  if (differences.every((difference) => difference === 0)) return next;
  // More can always arrive.
  if (differences.some((difference) => difference < 0))
    checkRank(role, stored.receivedByRole, 'lower what was received');
  await followReceipt(tx, next);
  return username === null
    ? next
    : { ...next, receivedByRole: higherRole(stored.receivedByRole, role) };
}

async function cancel(tx: Tx, { role }: Actor, stored: Return): Promise<Return> {
  if (stored.state === 'CANCELED') return stored;
  checkChangeable(stored);
  if (Object.keys(stored.changes).length > 0)
    needSupervisor(role, 'cancel a return that was adjusted');
  checkRank(role, stored.correctedByRole, 'cancel a return that was adjusted');
  await voidConcessions(tx, stored);
  return { ...stored, state: 'CANCELED' };
}

function keepingAdjustments(stored: Return, fresh: Return): Return {
  const repayments = fresh.repayments.map((repayment, index) => {
    const adjustment = stored.repayments[index]?.adjustment ?? repayment.adjustment;
    return {
      ...repayment,
      adjustment,
      refund: repayment.refund.plus(repayment.adjustment).minus(adjustment).atLeastZero(),
    };
  });
  return { ...fresh, repayments };
}
