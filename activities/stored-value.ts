import { issueEntries } from '../core/posting.ts';
import type { Ref } from '../core/processes.ts';
import { lockAccounts, markBooked } from '../db/accounts.ts';
import { post } from '../db/ledger.ts';
import type { Context } from './context.ts';

export async function bookOpeningAmount({ database }: Context, ref: Ref): Promise<void> {
  await database.transaction(async (tx) => {
    const [account] = await lockAccounts(tx, ref.merchantId, [{ accountId: ref.id }]);
    if (!account?.unbooked.isPositive()) return;
    await post(tx, ref.merchantId, `issue:${ref.id}`, issueEntries(ref.id, account.unbooked));
    await markBooked(tx, ref);
  });
}
