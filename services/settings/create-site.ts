import type { Ref } from '../../core/ref.ts';
import type { Site } from '../../core/settings/site.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { saveSite } from '../../db/settings/sites.ts';
import { reserveId } from './reserve-id.ts';

export type SiteInput = Omit<Site, keyof Ref> & { id?: string };

/** Returns the site's id. */
export async function createSite(
  tx: Tx,
  merchantId: string,
  { id = newId('site'), ...site }: SiteInput,
): Promise<string> {
  await reserveId(tx, 'sites', { merchantId, id });
  await saveSite(tx, { ...site, merchantId, id });
  return id;
}
