import type { Ref } from '../../core/ref.ts';
import type { Db } from '../client/connection.ts';
import { attribute, type Found, type Search, search } from '../search.ts';
import { identifies, raw, sql } from '../sql.ts';

const COMMON = { id: attribute('id', 'id'), active: attribute('boolean', 'active') };
const NAMED = { ...COMMON, name: attribute('text', 'name') };

const ATTRIBUTES = {
  sites: NAMED,
  organizations: NAMED,
  users: {
    ...COMMON,
    username: attribute('text', 'username'),
    role: attribute('text', 'role'),
    firstName: attribute('text', 'first_name'),
    lastName: attribute('text', 'last_name'),
    email: attribute('text', 'email'),
  },
};

export type Listing = keyof typeof ATTRIBUTES;

export function searchDirectory<Row>(
  db: Db,
  merchantId: string,
  listing: Listing,
  request: Search,
): Promise<Found<Row>> {
  const from = sql`from ${raw(listing)} where merchant_id = ${merchantId}`;
  return search(db, { from, attributes: ATTRIBUTES[listing], lastly: sql`id` }, request);
}

export async function isTaken(db: Db, listing: Listing, ref: Ref): Promise<boolean> {
  return (await db.run(sql`select from ${raw(listing)} where ${identifies(ref)}`)) > 0;
}
