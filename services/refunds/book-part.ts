import { refundEntries, reversed } from '../../core/ledger/posting.ts';
import { attemptOf, partInState, type Refund, type RefundPart } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { post } from '../../db/ledger/postings.ts';
import { prepareForRefund } from '../accounts/prepare-for-refund.ts';

/** Posts a part, or the reversal of one that is `reversing`. The caller saves the part that it returns. */
export async function bookPart(tx: Tx, refund: Refund, part: RefundPart): Promise<RefundPart> {
  if (part.state === 'reversing') {
    await unbookPart(tx, refund, part);
    return partInState(part, 'reversed');
  }
  if (part.accountId)
    await prepareForRefund(tx, { merchantId: refund.merchantId, id: part.accountId }, refund, part);
  await post(
    tx,
    refund.merchantId,
    `${refund.kind === 'chargeback' ? 'chargeback' : 'refund'}:${attemptOf(part)}`,
    refundEntries(refund.orderId, part),
  );
  return partInState(part, 'succeeded');
}

export function unbookPart(tx: Tx, refund: Refund, part: RefundPart): Promise<void> {
  return post(
    tx,
    refund.merchantId,
    `reversal:${attemptOf(part)}`,
    reversed(refundEntries(refund.orderId, part)),
  );
}
