import { available } from '../../core/accounts/account.ts';
import { failure } from '../../core/payments/payment.ts';
import { isOver } from '../../core/payouts/payout.ts';
import type { Ref } from '../../core/ref.ts';
import { lockAccounts } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { hold } from '../../db/ledger/postings.ts';
import { lockPayout } from '../../db/payouts/payouts.ts';
import { trackHold } from '../accounts/track-dated-value.ts';
import { failPayout } from './fail-payout.ts';
import { savePayout } from './save-payout.ts';

/** False if the payout is not to go on. */
export async function holdPayout(tx: Tx, ref: Ref): Promise<boolean> {
  const payout = await lockPayout(tx, ref);
  if (payout.held || isOver(payout)) return payout.held;
  const { amount } = payout;
  const [account] = await lockAccounts(tx, ref.merchantId, [payout]);
  if (!account?.cashOut || amount.exceeds(available(account, tx.now))) {
    await failPayout(tx, payout, failure('insufficient_funds'));
    return false;
  }
  await hold(tx, payout, amount);
  await trackHold(tx, payout, amount);
  await savePayout(tx, { ...payout, state: 'processing', held: true });
  return true;
}
