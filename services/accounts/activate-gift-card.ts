import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import { lockAccount } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { changeTerms } from './change-terms.ts';
import { rechargeAccount } from './recharge-account.ts';

/** Only a card that has never been active: one that was blocked stays blocked. */
export async function activateGiftCard(
  tx: Tx,
  card: Ref,
  amount: string | undefined,
): Promise<void> {
  const { active, everActive } = await lockAccount(tx, card);
  if (active) throw conflict('gift_card_active', 'The gift card is active already.');
  if (everActive) throw conflict('account_inactive', 'The gift card has been blocked.');
  await changeTerms(tx, card, { active: true });
  if (amount !== undefined) await rechargeAccount(tx, card, amount);
}
