/** Keeps an account's `datedValue` in step with its holds. The account must be locked. */

import type { DatedValue } from '../../core/accounts/account.ts';
import { afterHold, afterRelease, afterTaking } from '../../core/accounts/expiry.ts';
import type { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { changeAccount, getAccount } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';

/** A tender or a payout. */
type Holder = Ref & { accountId: string | null };

export function trackHold(tx: Tx, holder: Holder, amount: Money): Promise<void> {
  return track(tx, holder, (values) => afterHold(values, { heldFor: holder.id, amount }, tx.now));
}

/** `unheld` is what the holder claims in this same step, if it had no hold before. */
export function trackTaking(tx: Tx, holder: Holder, amount: Money, unheld?: Money): Promise<void> {
  const heldFor = holder.id;
  return track(tx, holder, (values) => {
    const held = unheld ? afterHold(values, { heldFor, amount: unheld }, tx.now) : values;
    return afterTaking(held, { heldFor, amount });
  });
}

export function trackRelease(tx: Tx, holder: Holder): Promise<void> {
  return track(tx, holder, (values) => afterRelease(values, holder.id));
}

async function track(
  tx: Tx,
  { merchantId, accountId }: Holder,
  next: (values: DatedValue[]) => DatedValue[],
): Promise<void> {
  const account = await getAccount(tx, { merchantId, id: required(accountId, 'account') });
  if (account.datedValue.length > 0)
    await changeAccount(tx, account, { datedValue: next(account.datedValue) });
}
