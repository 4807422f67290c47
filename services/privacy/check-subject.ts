import type { DataSubject } from '../../core/privacy/footprint.ts';
import { conflict } from '../../core/refusal.ts';
import type { Db } from '../../db/client/connection.ts';
import { getCustomer } from '../../db/customers/customers.ts';
import { getOrder } from '../../db/orders/orders.ts';

/** Refuses one that does not exist, and a customer's order, of which the customer would still say all. */
export async function checkSubject(db: Db, subject: DataSubject): Promise<void> {
  const { merchantId } = subject;
  if ('customerId' in subject) {
    await getCustomer(db, { merchantId, id: subject.customerId });
    return;
  }
  const { customerId } = await getOrder(db, { merchantId, id: subject.orderId });
  if (customerId !== null)
    throw conflict(
      'order_has_customer',
      `The order is not a guest's. Use its customer, "${customerId}".`,
      { details: { customerId } },
    );
}
