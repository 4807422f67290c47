import type { MerchantSettings } from '../../core/settings/settings.ts';
import { endLoginsWithoutTotp } from '../../db/access/sessions.ts';
import type { Tx } from '../../db/client/database.ts';
import { changeSettings, getSettings, lockMerchant } from '../../db/settings/merchants.ts';

/** `checkIsAdmin` is called only for a change to how staff sign in, so that settings can be read and sent back. */
export async function updateSettings(
  tx: Tx,
  merchantId: string,
  changes: Partial<MerchantSettings>,
  checkIsAdmin: () => void,
): Promise<void> {
  await lockMerchant(tx, merchantId);
  const { requireTwoFactor: was } = await getSettings(tx, merchantId);
  const { requireTwoFactor = was } = changes;
  if (requireTwoFactor !== was) checkIsAdmin();
  if (requireTwoFactor && !was) await endLoginsWithoutTotp(tx, merchantId);
  await changeSettings(tx, merchantId, changes);
}
