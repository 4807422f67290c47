import { awaitsAnswer, isUndecided } from '../../core/disputes/dispute.ts';
import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockDispute } from '../../db/disputes/disputes.ts';
import { findRefund } from '../../db/refunds/refunds.ts';
import { bookRefund } from '../refunds/book-refund.ts';
import { flagDispute } from './flag-dispute.ts';

/** The date by which to answer; `outcome` while only the bank's decision is awaited; or `over`. */
export type DisputeProgress = number | 'outcome' | 'over';

/** Posts the chargeback or its reversal, and notices by the workflow's time that the date to answer has passed. */
export async function advanceDispute(tx: Tx, ref: Ref, nowMs: number): Promise<DisputeProgress> {
  const dispute = await lockDispute(tx, ref);
  if (await findRefund(tx, ref)) await bookRefund(tx, ref);
  if (!isUndecided(dispute)) return 'over';
  const now = new Date(Math.max(nowMs, tx.now.getTime()));
  await flagDispute(tx, dispute, now);
  const { respondBy } = dispute;
  return awaitsAnswer(dispute) && respondBy && respondBy > now ? respondBy.getTime() : 'outcome';
}
