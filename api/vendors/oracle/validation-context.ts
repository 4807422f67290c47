import { appeasementView } from '../../../connectors/dialects/oracle/appeasement-view.ts';
import type { Appeasement } from '../../../core/appeasements/appeasement.ts';
import { findLogin } from '../../../db/access/users.ts';
import { earlierAppeasements } from '../../../db/appeasements/appeasements.ts';
import { vocabularyOf } from '../../../db/appeasements/catalog.ts';
import type { Db } from '../../../db/client/connection.ts';
import { getCustomer } from '../../../db/customers/customers.ts';
import { getOrganization } from '../../../db/customers/organizations.ts';
import { getOrder } from '../../../db/orders/orders.ts';
import { loadLimit } from '../../../db/refunds/refunds.ts';
import { returnsOfOrder } from '../../../db/returns/returns.ts';
import { getSite } from '../../../db/settings/sites.ts';
import type { Author } from '../../../services/appeasements/input.ts';
import { agentInfoView, orderView, profileView } from './order-view.ts';
import { returnViews } from './return-view.ts';

const PREVIOUS_APPEASEMENTS = 50;

/** The body of the validation webhook: all that the merchant could want in order to decide. */
export async function validationContext(
  db: Db,
  author: Author,
  appeasement: Appeasement,
): Promise<object> {
  const { merchantId, orderId, customerId, siteId, organizationId } = appeasement;
  const load = async <T>(
    id: string | null,
    get: (db: Db, ref: { merchantId: string; id: string }) => Promise<T>,
  ): Promise<T | null> => (id === null ? null : get(db, { merchantId, id }));
  const vocabulary = await vocabularyOf(db, merchantId);
  const [order, customer] = [await load(orderId, getOrder), await load(customerId, getCustomer)];
  const site = await getSite(db, { merchantId, id: siteId });
  const organization = await load(organizationId, getOrganization);
  const agent = author.username === null ? undefined : await findLogin(db, author.username);
  const previous = await earlierAppeasements(db, appeasement, PREVIOUS_APPEASEMENTS);
  return {
    appeasement: appeasementView({ ...appeasement, state: 'INCOMPLETE' }, vocabulary),
    site: { id: site.id, name: site.name, url: site.url },
    organization: organization && {
      id: organization.id,
      name: organization.name,
      active: organization.active,
    },
    agentInfo: agent ? agentInfoView(agent) : null,
    profile: customer && profileView(customer),
    order: order && (await orderView(db, order, await loadLimit(db, order))),
    returnRequests: order ? await returnViews(db, 'admin', await returnsOfOrder(db, order)) : [],
    previousAppeasements: previous.map((earlier) => appeasementView(earlier, vocabulary)),
  };
}
