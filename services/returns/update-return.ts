import { hasRole, type Role } from '../../core/access/access.ts';
import { Money } from '../../core/money/money.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { conflict, forbidden } from '../../core/refusal.ts';
import { checkCorrections } from '../../core/returns/corrections.ts';
import { type Receipt, withReceipt } from '../../core/returns/receipt.ts';
import { recalculated } from '../../core/returns/repayments.ts';
import {
  type Changes,
  checkChangeable,
  type Return,
  type ReturnState,
} from '../../core/returns/return.ts';
import { sumShares } from '../../core/returns/shares.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';
import { saveReturn } from '../../db/returns/returns.ts';
import { recalculateReturn } from './recalculate-return.ts';
import { isFullyReserved, type RefundMode, refundReturn } from './refund-return.ts';

export interface ReturnUpdate {
  details: Return['details'];
  receipt?: Receipt;
  /** The state that the receipt must lead to. */
  expectedState?: ReturnState;
  /** Of several for one name, the first that is a change counts. */
  corrections: { name: keyof Changes; amount: string; field: string }[];
  action?: RefundMode | 'cancel';
  /** Whether what is taken off for appeasements is worked out afresh. */
  recalculates: boolean;
}

/** Receives, corrects, and then refunds or cancels a return. The order's lock must be held. */
export async function updateReturn(
  tx: Tx,
  role: Role,
  stored: Return,
  update: ReturnUpdate,
): Promise<void> {
  const { details, receipt, expectedState, corrections, action } = update;
  let next: Return = { ...stored, details: { ...stored.details, ...details } };
  if (receipt) next = withReceipt(next, receipt);
  if (expectedState && next.state !== expectedState)
    throw conflict('return_locked', `The quantities received make the return ${next.state}.`, {
      field: 'state',
    });
  if (corrections.length > 0)
    next = corrected(
      await loadStanding(tx, await getOrder(tx, orderOf(next))),
      role,
      next,
      corrections,
    );
  if (action === 'cancel') next = canceled(role, next);
  else if (action) {
    await checkMayRefund(tx, role, next, action);
    return refundReturn(tx, next, action);
  }
  if (update.recalculates) next = await recalculateReturn(tx, next);
  else if (next.changes !== stored.changes)
    next = keepingAdjustments(next, await recalculateReturn(tx, next));
  return saveReturn(tx, next);
}

function needSupervisor(role: Role, what: string): void {
  if (!hasRole(role, 'supervisor')) throw forbidden(`Only a supervisor may ${what}.`);
}

async function checkMayRefund(tx: Tx, role: Role, stored: Return, mode: RefundMode): Promise<void> {
  if (stored.state === 'PENDING_CUSTOMER_ACTION')
    needSupervisor(role, 'refund a return of which nothing has arrived');
  if (mode === 'payOutside' || (mode === 'paidOutside' && !(await isFullyReserved(tx, stored))))
    needSupervisor(role, 'record a refund that we do not pay');
}

function canceled(role: Role, stored: Return): Return {
  if (stored.state === 'CANCELED') return stored;
  checkChangeable(stored);
  if (Object.keys(stored.changes).length > 0)
    needSupervisor(role, 'cancel a return that was adjusted');
  return { ...stored, state: 'CANCELED' };
}

/** An amount that is sent back as we gave it is no change. */
function corrected(
  standing: Standing,
  role: Role,
  stored: Return,
  corrections: ReturnUpdate['corrections'],
): Return {
  const { order } = standing;
  const zero = Money.zero(order.currency);
  const shown = [stored, recalculated(standing, stored)].map(({ items }) => ({
    ...sumShares(order, items),
    other: zero,
    fee: zero,
    ...stored.changes,
  }));
  const changes: Changes = {};
  for (const { name, amount, field } of corrections) {
    const asked = Money.parse(amount, order.currency, field);
    if (!shown.some((it) => asked.equals(it[name]))) changes[name] ??= asked;
  }
  if (Object.keys(changes).length === 0) return stored;
  needSupervisor(role, "adjust a return's amounts");
  checkChangeable(stored);
  const next = { ...stored, changes: { ...stored.changes, ...changes } };
  checkCorrections(standing, recalculated(standing, next));
  return next;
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
