import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import { getSite, saveSite } from '../../db/settings/sites.ts';
import type { SiteInput } from './create-site.ts';

/** Changes what is given, except the id, and keeps the rest. */
export async function changeSite(tx: Tx, ref: Ref, changes: Partial<SiteInput>): Promise<void> {
  await lockMerchant(tx, ref.merchantId);
  await saveSite(tx, { ...(await getSite(tx, ref)), ...changes, ...ref });
}
