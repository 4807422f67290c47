import { appeasementView } from '../../connectors/dialects/oracle/appeasement-view.ts';
import type { Appeasement } from '../../core/appeasements/appeasement.ts';
import { amountsOf } from '../../core/appeasements/appeasement.ts';
import { describeRefunds, type EmailData } from '../../core/appeasements/email.ts';
import { definedOn } from '../../core/appeasements/properties.ts';
import { describeAll } from '../../core/money/money.ts';
import { totalOf } from '../../core/orders/order.ts';
import { findLogin } from '../../db/access/users.ts';
import { vocabularyOf } from '../../db/appeasements/catalog.ts';
import type { Db } from '../../db/client/connection.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getOrder } from '../../db/orders/orders.ts';
import { getSite } from '../../db/settings/sites.ts';

/** To the customer, or else to the shipping address. Undefined if neither has an email address. */
export async function emailDataOf(
  db: Db,
  appeasement: Appeasement,
): Promise<EmailData | undefined> {
  const { merchantId, orderId, customerId, siteId, agentId } = appeasement;
  const order = orderId === null ? undefined : await getOrder(db, { merchantId, id: orderId });
  const customer =
    customerId === null ? undefined : await getCustomer(db, { merchantId, id: customerId });
  const to = customer?.email ?? order?.shippingAddress?.email;
  if (!to) return undefined;
  const site = await getSite(db, { merchantId, id: siteId });
  const vocabulary = await vocabularyOf(db, merchantId);
  const view = appeasementView(appeasement, vocabulary);
  const agent = agentId === null ? undefined : await findLogin(db, agentId);
  const properties = definedOn(vocabulary.properties, 'appeasement')
    .filter(({ internalOnly }) => !internalOnly)
    .map(({ id }) => [`property.${id}`, String(view[id] ?? '')]);
  return {
    to,
    values: {
      id: view.id,
      type: view.type.displayName,
      reason: view.reason?.readableDescription,
      notes: view.notes,
      amount: describeAll(amountsOf(appeasement)),
      refunds: describeRefunds(appeasement.lines),
      submittedDate: view.submittedDate?.slice(0, 10),
      // Never the username, which is half of a login.
      agent: (agent?.merchantId === merchantId && agent.firstName) || site.name,
      'order.id': order?.id,
      'order.total': order && totalOf(order).describe(),
      'order.state': order?.state,
      'order.date': order?.submittedAt?.toISOString().slice(0, 10),
      'customer.id': customer?.id,
      'customer.firstName': customer?.firstName ?? order?.shippingAddress?.firstName,
      'customer.lastName': customer?.lastName ?? order?.shippingAddress?.lastName,
      'customer.email': to,
      'site.id': site.id,
      'site.name': site.name,
      'site.url': site.url,
      ...Object.fromEntries(properties),
    },
  };
}
