import { issueEntries } from '../../core/ledger/posting.ts';
import type { Ref } from '../../core/ref.ts';
import { lockAccounts, markBooked } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { post } from '../../db/ledger/postings.ts';

/** Posts all that `topUp` has added since the last booking, so a repeat finds nothing to do. */
export async function bookIssuedValue(tx: Tx, ref: Ref): Promise<void> {
  const [account] = await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]);
  if (!account?.unbooked.isPositive()) return;
  const key = `issue:${ref.id}:${await markBooked(tx, ref)}`;
  await post(tx, ref.merchantId, key, issueEntries(ref.id, account.unbooked));
}
