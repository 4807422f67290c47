import type { AccountTerms } from '../../core/accounts/account.ts';
import { withExpiry } from '../../core/accounts/expiry.ts';
import type { Ref } from '../../core/ref.ts';
import { changeAccount, lockAccount } from '../../db/accounts/accounts.ts';
import { resolveItemsUnder } from '../../db/attention/items.ts';
import type { Tx } from '../../db/client/database.ts';

export async function changeTerms(tx: Tx, ref: Ref, changes: Partial<AccountTerms>): Promise<void> {
  const account = await lockAccount(tx, ref);
  const expiry = changes.expiresAt === undefined ? {} : withExpiry(account, changes.expiresAt);
  await changeAccount(tx, ref, { ...changes, ...expiry });
  if (changes.active) await resolveItemsUnder(tx, ref, 'accountBlocked');
}
