import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { checkAppeasable, type PayingOrder } from '../../core/appeasements/rules.ts';
import { invalid } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { getSite } from '../../db/settings/sites.ts';
import type { Author } from './input.ts';

/** The Admin API brings in history too, so it may name a site or an order that has been closed. */
export async function checkOrderAndSite(
  tx: Tx,
  author: Author,
  paying: Pick<PayingOrder, 'order'> | null,
  { siteId }: Pick<Appeasement, 'siteId'>,
): Promise<void> {
  const { merchantId, api } = author;
  const siteOf = async (id: string, field: string): Promise<number> => {
    const site = await getSite(tx, { merchantId, id }, field);
    if (api === 'agent' && !site.active)
      throw invalid('site_inactive', `The site "${id}" is not active.`, field);
    return site.remorsePeriodSeconds;
  };
  if (author.siteId && author.siteId !== siteId) await siteOf(author.siteId, 'author.siteId');
  const remorsePeriodSeconds = await siteOf(siteId, 'siteId');
  if (!paying || (api === 'admin' && paying.order.state === 'closed')) return;
  checkAppeasable(paying.order, remorsePeriodSeconds, tx.now);
}
