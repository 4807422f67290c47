import type { Appeasement, Line } from '../../core/appeasements/appeasement.ts';
import type { LinePlan } from '../../core/appeasements/rules.ts';
import type { Settlement } from '../../core/appeasements/settlement.ts';
import type { Standing } from '../../core/orders/standing.ts';
import type { RefundPart } from '../../core/refunds/refund.ts';
import { isOpen } from '../../core/refunds/refund.ts';
import { required } from '../../core/refusal.ts';
import { detachParts } from '../../db/appeasements/appeasements.ts';
import type { Tx } from '../../db/client/database.ts';
import { findRefund } from '../../db/refunds/refunds.ts';
import { ensureCustomerAccount } from '../accounts/ensure-customer-account.ts';
import { addParts, newPart, openRefund } from '../refunds/open-refund.ts';
import { changeParts } from '../refunds/save-parts.ts';

/** Returns the lines, each with the part that now carries its money. `standing` is its order's, if that is at hand. */
export async function applySettlement(
  tx: Tx,
  appeasement: Appeasement,
  settlement: Settlement,
  awaitsApproval: boolean,
  standing?: Standing,
): Promise<Line[]> {
  const { merchantId, id, orderId } = appeasement;
  const { lines, changed, plans } = settlement;
  if (changed.length === 0 && plans.size === 0) return lines;
  const parts = new Map<number, RefundPart>();
  for (const [index, plan] of plans) {
    const reference = lines[index]?.details.transactionNumber ?? null;
    const part = await partFor(tx, appeasement, plan);
    parts.set(index, {
      ...part,
      reference,
      awaitsApproval: awaitsApproval && part.state !== 'confirmed',
    });
  }
  let refund = await findRefund(tx, appeasement);
  if (refund && changed.length > 0) {
    // The lines must not follow these parts: one that is only being replaced would be told as canceled.
    await detachParts(tx, appeasement);
    const isBeingReplaced = [...parts.values()].some(isOpen);
    refund = await changeParts(tx, refund, changed, 'appeasement changed', { isBeingReplaced });
  }
  if (parts.size > 0) {
    if (refund) await addParts(tx, refund, [...parts.values()]);
    else
      await openRefund(
        tx,
        { merchantId, id, orderId, kind: 'appeasement', reason: appeasement.reasonId },
        [...parts.values()],
        standing,
      );
  }
  return lines.map((line, index) => ({ ...line, part: parts.get(index) ?? line.part }));
}

async function partFor(
  tx: Tx,
  appeasement: Appeasement,
  { toCustomer, ...planned }: LinePlan,
): Promise<RefundPart> {
  if (!toCustomer) return newPart(planned);
  const customer = {
    merchantId: appeasement.merchantId,
    id: required(appeasement.customerId, 'customer'),
  };
  const account = await ensureCustomerAccount(
    tx,
    customer,
    toCustomer,
    (planned.conversion?.to ?? planned.amount).currency,
  );
  return newPart({ ...planned, accountId: account.id });
}
