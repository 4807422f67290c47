import type { Appeasement } from '../../core/appeasement/appeasement.ts';
import { describeRefunds, type EmailData } from '../../core/appeasement/email.ts';
import { amountsOf } from '../../core/appeasement/policies.ts';
import { definedOn } from '../../core/appeasement/properties.ts';
import { appeasementView } from '../../core/appeasement/view.ts';
import { describeAll } from '../../core/money.ts';
import { totalOf } from '../../core/order.ts';
import type { Db } from '../connection.ts';
import { getCustomer } from '../customers.ts';
import { getOrder } from '../orders.ts';
import { getSite } from '../sites.ts';
import { findLogin } from '../users.ts';
import { vocabularyOf } from './catalog.ts';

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
      refunds: describeRefunds(view),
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
