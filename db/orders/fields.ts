/** What a search can ask about the order and the customer of an appeasement or a return. */

import { subquery } from '../conditions.ts';
import { type Field, fieldOf, type Relation, relation } from '../search.ts';

const ofOrder = fieldOf('orders');
const ofCustomer = fieldOf('customers');

type Owned = 'appeasements' | 'returns';

export const ORDER_FIELDS = {
  id: ofOrder('id', 'id'),
  createdAt: ofOrder('date', 'createdAt'),
  submittedAt: ofOrder('date', 'submittedAt'),
};

export const CUSTOMER_FIELDS = {
  id: ofCustomer('id', 'id'),
  firstName: ofCustomer('text', 'firstName'),
  lastName: ofCustomer('text', 'lastName'),
  email: ofCustomer('text', 'email'),
};

export interface OwnerFields {
  orderId: Field;
  customerId: Field;
  order: Relation;
  customer: Relation;
}

export function ownerFieldsOf(table: Owned): OwnerFields {
  const [orderId, customerId] = [
    fieldOf(table)('id', 'orderId'),
    fieldOf(table)('id', 'customerId'),
  ];
  return {
    orderId,
    customerId,
    order: relation(
      'object',
      subquery.selectFrom('orders').whereRef('orders.id', '=', orderId.value),
    ),
    customer: relation(
      'object',
      subquery.selectFrom('customers').whereRef('customers.id', '=', customerId.value),
    ),
  };
}
