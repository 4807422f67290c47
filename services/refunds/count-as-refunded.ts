import type { Money } from '../../core/money/money.ts';
import type { Standing } from '../../core/orders/standing.ts';
import { withRefund } from '../../core/orders/standing.ts';
import { breakdownFor } from '../../core/refunds/breakdown.ts';
import { sumOfParts } from '../../core/refunds/limit.ts';
import { partOf } from '../../core/refunds/plan.ts';
import type { Refund } from '../../core/refunds/refund.ts';
import { takenBack, usesLimit, withParts } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertParts, insertRefund, updatePart } from '../../db/refunds/refunds.ts';
import { publishRefund, runRefund } from './announce-refund.ts';

export interface Fact extends Pick<Refund, 'id' | 'kind' | 'reason'> {
  tenderId: string;
  reference: string;
  /** What has gone back, as far as we now know. It can fall again. */
  amount: Money;
  /** Why it fell, if it has. */
  failureCode: string | null;
}

/**
 * Makes a refund count for exactly this amount. The money has moved already, so no limit can refuse it;
 * the refund's workflow only posts it. The caller holds the order's lock, and reviews its balance afterwards.
 */
export async function countAsRefunded(tx: Tx, standing: Standing, fact: Fact): Promise<Standing> {
  const { id, kind, reason, tenderId, reference, amount, failureCode } = fact;
  const before = standing.refunds.find((it) => it.id === id);
  const counted = before?.parts.filter(usesLimit) ?? [];
  if (sumOfParts(counted, amount.currency).equals(amount)) return standing;

  const { merchantId, id: orderId } = standing.order;
  const stored: Refund = before ?? {
    merchantId,
    orderId,
    id,
    kind,
    reason,
    createdAt: tx.now,
    origin: 'processor',
    purpose: null,
    breakdown: null,
    parts: [],
  };
  const dropped = counted.map((part) => ({ ...takenBack(part), failureCode }));
  let refund = withParts(stored, dropped);
  for (const part of dropped) await updatePart(tx, refund, part);

  if (amount.isPositive()) {
    const beyond = amount.minus(standing.limit.without(counted).left(amount.currency, tenderId));
    const part = partOf(newId('part'), {
      tenderId,
      amount,
      route: 'processor',
      accountId: null,
      state: 'confirmed',
      reference,
      beyondLimit: beyond.isPositive() ? beyond : null,
    });
    if (!before) {
      refund = { ...refund, breakdown: breakdownFor(standing, { ...refund, parts: [part] }) };
      await insertRefund(tx, refund);
    }
    refund = await insertParts(tx, refund, [part]);
  } else await publishRefund(tx, refund, 'refund.failed');
  await tx.enqueue(runRefund(refund, 'moved at the processor'));
  return withRefund(standing, refund);
}
