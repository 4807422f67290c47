import { hasRole, type Role } from '../../../core/access.ts';
import { Money } from '../../../core/money.ts';
import type { Order } from '../../../core/order.ts';
import type { Ref } from '../../../core/processes.ts';
import { conflict, invalid, notFound, Refusal } from '../../../core/refusal.ts';
import { hasStarted, type Return, receivedState } from '../../../core/returns/return.ts';
import { sumShares } from '../../../core/returns/shares.ts';
import type { Tx } from '../../../db/database.ts';
import { getOrder, orderOf } from '../../../db/orders.ts';
import { lockReturn, saveReturn } from '../../../db/returns.ts';
import { recalculateReturn } from './create.ts';
import { isFullyReserved, refundReturn } from './refund.ts';
import { detailsOf, type ReturnUpdate } from './request.ts';

export interface Clerk {
  api: 'agent' | 'admin';
  role: Role;
}

type Operation = NonNullable<ReturnUpdate['op']>;

export async function updateReturn(
  tx: Tx,
  clerk: Clerk,
  ref: Ref,
  input: ReturnUpdate,
): Promise<void> {
  const stored = await lockReturn(tx, ref);
  const op = input.op ?? operationFor(clerk, stored, input);
  let next: Return = { ...stored, details: { ...stored.details, ...detailsOf(input) } };
  if (op === 'receiveReturns' || input.returnItemList)
    next = received(next, input, op === 'receiveReturns' && input.state !== 'PARTIAL_RETURN');
  if (op === 'receiveReturns' && !input.op && next.state !== input.state) {
    throw conflict('return_locked', `The quantities received make the return ${next.state}.`, {
      field: 'state',
    });
  }
  if (op !== 'receiveReturns' && op !== 'cancel')
    next = adjusted(await getOrder(tx, orderOf(next)), clerk, next, input);

  if (op === 'initiateRefund' || op === 'markManualRefund' || op === 'markAsComplete') {
    if (next.state === 'PENDING_CUSTOMER_ACTION')
      needSupervisor(clerk, 'refund a return of which nothing has arrived');
    if (
      op === 'markManualRefund' ||
      (op === 'markAsComplete' && !(await isFullyReserved(tx, next)))
    ) {
      needSupervisor(clerk, 'record a refund that we do not pay');
    }
    return refundReturn(tx, next, op);
  }
  if (op === 'cancel' && next.state !== 'CANCELED') {
    if (Object.keys(open(next).changes).length > 0)
      needSupervisor(clerk, 'cancel a return that was adjusted');
    next = { ...next, state: 'CANCELED' };
  }
  // As at the vendor, neither receiving nor the Admin API recalculates the adjustment.
  if (op !== 'receiveReturns' && clerk.api === 'agent') next = await recalculateReturn(tx, next);
  else if (next.changes !== stored.changes)
    next = keepingAdjustments(next, await recalculateReturn(tx, next));
  return saveReturn(tx, next);
}

function operationFor(
  { api }: Clerk,
  stored: Return,
  { state }: ReturnUpdate,
): Operation | undefined {
  if (api !== 'admin' || typeof state !== 'string' || state === stored.state) return undefined;
  const operations: Partial<Record<string, Operation>> = {
    PARTIAL_RETURN: 'receiveReturns',
    FULL_RETURN: 'receiveReturns',
    PENDING_REFUND: 'markManualRefund',
    COMPLETE: 'markAsComplete',
    CANCELED: 'cancel',
  };
  if (operations[state] && stored.state !== 'COMPLETE') return operations[state];
  throw conflict('return_locked', `A return cannot go back to ${state}.`, { field: 'state' });
}

function needSupervisor({ role }: Clerk, what: string): void {
  if (!hasRole(role, 'supervisor'))
    throw new Refusal('forbidden', 'forbidden', `Only a supervisor may ${what}.`);
}

function open(stored: Return): Return {
  if (!hasStarted(stored) && stored.state !== 'CANCELED') return stored;
  throw conflict('return_locked', `The return is ${stored.state}, and can no longer change.`);
}

/** With `orAll`, a request that gives no quantity receives everything. */
function received(stored: Return, input: ReturnUpdate, orAll: boolean): Return {
  const name = input.returnItemList ? 'returnItemList' : 'returnItems';
  const given =
    input.state === 'FULL_RETURN' && stored.state !== input.state ? [] : (input[name] ?? []);
  const stranger = given.findIndex(
    ({ commerceItemId }) => !stored.items.some(({ lineId }) => lineId === commerceItemId),
  );
  if (stranger >= 0)
    throw notFound(
      'return item',
      given[stranger]?.commerceItemId ?? '',
      `${name}[${stranger}].commerceItemId`,
    );
  const items = stored.items.map((item) => {
    const index = given.findIndex(({ commerceItemId }) => commerceItemId === item.lineId);
    const {
      quantityReceived,
      quantityToReceive,
      disposition = item.disposition,
    } = given[index] ?? {};
    const unsaid = orAll && (index >= 0 || given.length === 0) ? item.quantity : item.received;
    const count =
      quantityToReceive === undefined
        ? (quantityReceived ?? unsaid)
        : item.received + quantityToReceive;
    if (count > item.quantity) {
      throw invalid(
        'quantity_exceeded',
        `Only ${item.quantity} of "${item.lineId}" are being returned.`,
        `${name}[${index}]`,
      );
    }
    return { ...item, received: count, disposition };
  });
  // Goods can still arrive after a refund that was paid in advance.
  if (hasStarted(stored)) return { ...stored, items };
  return { ...open(stored), items, state: receivedState(items) };
}

/** An amount that is sent back as we gave it is no change. */
function adjusted(order: Order, clerk: Clerk, stored: Return, input: ReturnUpdate): Return {
  const zero = Money.zero(order.currency);
  const present = { ...sumShares(order, stored.items), other: zero, fee: zero, ...stored.changes };
  const fields = {
    shipping: 'actualShippingRefund',
    tax: 'actualTaxRefund',
    other: 'otherRefund',
    fee: 'returnFee',
  } as const;
  const changes = Object.entries(fields).flatMap(([name, field]) => {
    const asked = [input[field], input.refundInfo?.[field]]
      .flatMap((text) => (text === undefined ? [] : Money.parse(text, order.currency, field)))
      .find((amount) => !amount.equals(present[name as keyof typeof fields]));
    return asked ? [[name, asked] as const] : [];
  });
  if (changes.length === 0) return stored;
  needSupervisor(clerk, "adjust a return's amounts");
  return { ...open(stored), changes: { ...stored.changes, ...Object.fromEntries(changes) } };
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
