import { stateOfAccount } from '../../core/accounts/account.ts';
import { Money } from '../../core/money/money.ts';
import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { run } from '../../core/workflows/messages.ts';
import { addUnbooked, lockAccount } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';

export async function rechargeAccount(tx: Tx, ref: Ref, text: string): Promise<void> {
  const account = await lockAccount(tx, ref);
  const state = stateOfAccount(account, tx.now);
  if (state !== 'active') throw conflict(`account_${state}`, `This ${account.type} is ${state}.`);
  await topUp(tx, account, Money.parsePositive(text, account.balance.currency, 'amount'));
}

/** Has the `issueValue` workflow book more value onto the account. */
export async function topUp(tx: Tx, ref: Ref, amount: Money): Promise<void> {
  await addUnbooked(tx, ref, amount);
  await tx.enqueue(run('issueValue', ref, 'value issued'));
}
