import type { Order } from '../../core/orders/order.ts';
import { invalid } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { getSettings } from '../../db/settings/merchants.ts';

/** `owner` is the customer whose credit, points or saved source is to pay. */
export async function checkGuestMaySpend(
  db: Db,
  { merchantId, customerId }: Order,
  owner: string | null,
  field: string,
): Promise<void> {
  if (owner === null || customerId !== null) return;
  if (!(await getSettings(db, merchantId)).requireCustomerForSavedTenders) return;
  const message =
    "This tender is a customer's, and the order has no customer. Give the order its customerId.";
  throw invalid('customer_required', message, field);
}
