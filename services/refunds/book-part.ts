import { refundEntries, reversed } from '../../core/ledger/posting.ts';
import { attemptOf, partInState, type Refund, type RefundPart } from '../../core/refunds/refund.ts';
import { DAY_MS, later } from '../../core/time.ts';
import { extendExpiry } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { post } from '../../db/ledger/postings.ts';

/** Money that comes back to a gift card is of no use unless the card lasts a while longer. */
const GRACE_MS = 30 * DAY_MS;

/** Posts a part, or the reversal of one that is `reversing`. The caller saves the part that it returns. */
export async function bookPart(tx: Tx, refund: Refund, part: RefundPart): Promise<RefundPart> {
  if (part.state === 'reversing') {
    await unbookPart(tx, refund, part);
    return partInState(part, 'reversed');
  }
  await post(
    tx,
    refund.merchantId,
    `refund:${attemptOf(part)}`,
    refundEntries(refund.orderId, part),
  );
  if (part.accountId)
    await extendExpiry(
      tx,
      { merchantId: refund.merchantId, id: part.accountId },
      later(tx.now, GRACE_MS),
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
