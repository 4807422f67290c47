import type { Return } from '../../core/returns/return.ts';
import { PROFILE_AND_ORDER } from '../appeasements/search.ts';
import type { Db } from '../client/connection.ts';
import { attribute, type Found, type Search, search } from '../search.ts';
import { matching, sql } from '../sql.ts';
import { select } from './returns.ts';

export function searchReturns(
  db: Db,
  scope: { merchantId: string; customerId?: string | undefined; orderId?: string | undefined },
  request: Search,
): Promise<Found<Return>> {
  const attributes = {
    id: attribute('id', 'a.id'),
    requestId: attribute('id', 'a.id'),
    state: attribute('state', 'a.state'),
    ...PROFILE_AND_ORDER,
    // A shopper could spell out a username with it.
    ...(!scope.customerId && { agentId: attribute('text', 'a.agent_id') }),
    originOfReturn: attribute('text', 'a.origin'),
    creationDate: attribute('date', 'a.created_at'),
  };
  const searchable = {
    from: sql`from returns a where ${matching(scope)}`,
    attributes,
    lastly: sql`a.id desc`,
  };
  return search(db, searchable, request, (rest) =>
    select(db, scope.merchantId, sql`${matching(scope)} and ${rest}`),
  );
}
