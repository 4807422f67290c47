import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../client/connection.ts';
import { ownerFieldsOf } from '../orders/fields.ts';
import { type Attributes, type Found, fieldOf, type Search, search } from '../search.ts';
import { selectReturns } from './returns.ts';

const field = fieldOf('returns');

export const RETURN_FIELDS = {
  id: field('id', 'id'),
  state: field('state', 'state'),
  agentId: field('text', 'agentId'),
  origin: field('text', 'origin'),
  createdAt: field('date', 'createdAt'),
  ...ownerFieldsOf('returns'),
};

export function searchReturns(
  db: Db,
  scope: { merchantId: string; customerId?: string | undefined; orderId?: string | undefined },
  attributes: Attributes,
  request: Search,
): Promise<Found<Return>> {
  const { customerId, orderId } = scope;
  const rows = db
    .of(scope)
    .selectFrom('returns')
    .selectAll()
    .where((eb) => eb.and({ customerId, orderId }));
  return search(
    { rows, attributes, lastly: 'desc', load: (page) => selectReturns(db, scope, () => page) },
    request,
  );
}
