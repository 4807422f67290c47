import { NO_MIXING } from '../../core/orders/order.ts';
import { DEFAULT_SITE_ID } from '../../core/settings/site.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { saveSite } from '../../db/settings/sites.ts';
import { insertInto } from '../../db/sql.ts';
import { seedCatalog } from '../appeasements/seed-catalog.ts';

export async function createMerchant(tx: Tx, name: string): Promise<string> {
  const id = newId('mer');
  await tx.run(insertInto('merchants', { id, name, createdAt: tx.now }));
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
