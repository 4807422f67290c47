import { needsGrace, withGrace } from '../../core/accounts/expiry.ts';
import type { Ref } from '../../core/ref.ts';
import type { Refund, RefundPart } from '../../core/refunds/refund.ts';
import { changeAccount, getAccount, openHoldsOf } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { openAttentionItem } from '../attention/open-attention-item.ts';
import { bookIssuedValue } from './book-issued-value.ts';

/**
 * Sees that a part which is about to be posted can be spent, or that a person hears why not.
 * The account must be locked.
 */
export async function prepareForRefund(
  tx: Tx,
  ref: Ref,
  { merchantId, orderId }: Refund,
  part: RefundPart,
): Promise<void> {
  const account = await getAccount(tx, ref);
  if (needsGrace(account, tx.now)) {
    // A top-up that is still on its way was given under the old date.
    await bookIssuedValue(tx, ref);
    const expiry = withGrace(await getAccount(tx, ref), await openHoldsOf(tx, account), tx.now);
    await changeAccount(tx, ref, expiry);
  }
  if (account.active) return;
  const paid = part.conversion?.to ?? part.amount;
  await openAttentionItem(tx, {
    merchantId,
    kind: 'accountBlocked',
    // An item for each part, so that settling one order's does not hide another's.
    subjectId: `${ref.id}/${part.id}`,
    orderId,
    message: `${paid.describe()} was paid back to the account ${ref.id}, which is blocked.`,
  });
}
