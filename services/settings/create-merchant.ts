import { NO_MIXING } from '../../core/orders/order.ts';
import { DEFAULT_SITE_ID } from '../../core/settings/site.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { insertMerchant } from '../../db/settings/merchants.ts';
import { saveSite } from '../../db/settings/sites.ts';
import { seedCatalog } from '../appeasements/seed-catalog.ts';

export async function createMerchant(tx: Tx, name: string): Promise<string> {
  const id = newId('mer');
  await insertMerchant(tx, id, name);
  await saveSite(tx, {
    merchantId: id,
    id: DEFAULT_SITE_ID,
    name,
    url: null,
    active: true,
    remorsePeriodSeconds: 0,
    secondaryCurrency: null,
    ...NO_MIXING,
  });
  await seedCatalog(tx, id);
  return id;
}
