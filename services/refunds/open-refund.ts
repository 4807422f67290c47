/**
 * The one path by which money goes back. Whatever the reason, a part enters the limit through
 * `checkLimit`, under the order's lock, and changes state through `saveParts`. Only what has happened
 * at the processor already goes round it: see `countAsRefunded`.
 */

import { type Standing, withRefund } from '../../core/orders/standing.ts';
import { breakdownFor } from '../../core/refunds/breakdown.ts';
import { type PlannedPart, partOf, purposeOf } from '../../core/refunds/plan.ts';
import {
  isOpen,
  needsCall,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { lockOrder } from '../../db/orders/orders.ts';
import { loadStandingFor } from '../../db/orders/standing.ts';
import { insertParts, insertRefund, setBreakdown } from '../../db/refunds/refunds.ts';
import { reviewStanding } from '../orders/review-balance.ts';
import { publishRefund, runRefund, startCardRefund } from './announce-refund.ts';

export type NewRefund = Pick<Refund, 'merchantId' | 'id' | 'orderId' | 'kind' | 'reason'> &
  Partial<Pick<Refund, 'purpose' | 'breakdown'>>;

/** Reserves all the parts or refuses them all, and has the workflow pay them. */
export async function openRefund(
  tx: Tx,
  details: NewRefund,
  parts: RefundPart[],
  known?: Standing,
): Promise<Refund> {
  const standing = await checkLimit(tx, details, parts, known);
  const usual = { origin: 'shop', purpose: null, breakdown: null } as const;
  const given = { ...usual, ...details, createdAt: tx.now };
  const row = {
    ...given,
    parts: [],
    purpose: standing ? purposeOf(standing, given, parts) : given.purpose,
    breakdown: standing ? breakdownFor(standing, { ...given, parts }) : null,
  };
  await insertRefund(tx, row);
  return reserve(tx, standing, row, parts);
}

export async function addParts(
  tx: Tx,
  before: Refund,
  parts: readonly RefundPart[],
): Promise<Refund> {
  const standing = await checkLimit(tx, before, parts);
  const breakdown = await refitBreakdown(tx, standing, {
    ...before,
    parts: [...before.parts, ...parts],
  });
  return reserve(tx, standing, { ...before, breakdown }, parts);
}

/** For a refund that reserves more after a failure: others may have paid back its shipping or tax meanwhile. */
export async function refitBreakdown(
  tx: Tx,
  standing: Standing | undefined,
  refund: Refund,
): Promise<Refund['breakdown']> {
  if (!standing || !refund.breakdown) return refund.breakdown;
  const breakdown = breakdownFor(standing, refund);
  await setBreakdown(tx, refund, breakdown);
  return breakdown;
}

async function reserve(
  tx: Tx,
  standing: Standing | undefined,
  before: Refund,
  parts: readonly RefundPart[],
): Promise<Refund> {
  const after = await insertParts(tx, before, parts);
  if (standing) await reviewStanding(tx, withRefund(standing, after));
  if (parts.some(waitsForOthers)) await publishRefund(tx, after, 'refund.requested');
  if (before.parts.length === 0 && parts.length > 0 && parts.every(needsCall)) {
    await tx.enqueue(startCardRefund(after));
    tx.promiseNotice(after.id);
  } else if (parts.some(isOpen)) await tx.enqueue(runRefund(after, 'reserved'));
  return after;
}

/**
 * Returns all that has happened on the order without these parts, unless the refund has no order.
 * A caller who has just loaded that, under the order's lock, passes it as `known`.
 */
export async function checkLimit(
  tx: Tx,
  { merchantId, id, orderId, kind }: NewRefund,
  parts: readonly RefundPart[],
  known?: Standing,
): Promise<Standing | undefined> {
  if (orderId === null) return undefined;
  const standing =
    known ?? (await loadStandingFor(tx, await lockOrder(tx, { merchantId, id: orderId }), id));
  const { limit } = standing;
  (kind === 'undo' ? limit.withoutAwaiting() : limit).reserve(parts, 'amount');
  return standing;
}

export function newPart(planned: PlannedPart): RefundPart {
  return partOf(newId('part'), planned);
}
