import { checkTemplate } from '../../core/appeasements/email.ts';
import type { MerchantSettings } from '../../core/settings/settings.ts';
import type { Tx } from '../../db/client/database.ts';
import { changeSettings, getSettings, lockMerchant } from '../../db/settings/merchants.ts';

/** Changes what is given, and keeps the rest. */
export async function changeEmailTemplate(
  tx: Tx,
  merchantId: string,
  changes: Partial<MerchantSettings['appeasementEmail']>,
): Promise<void> {
  await lockMerchant(tx, merchantId);
  const appeasementEmail = { ...(await getSettings(tx, merchantId)).appeasementEmail, ...changes };
  checkTemplate(appeasementEmail);
  await changeSettings(tx, merchantId, { appeasementEmail });
}
