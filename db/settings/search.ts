import type { User } from '../../core/access/access.ts';
import type { Ref } from '../../core/ref.ts';
import type { Site } from '../../core/settings/site.ts';
import { USER_COLUMNS } from '../access/users.ts';
import type { Db } from '../client/connection.ts';
import type { Organization } from '../customers/organizations.ts';
import type { Rows } from '../schema/tables.ts';
import { type Attributes, type Found, fieldOf, type Search, search } from '../search.ts';

function namedFieldsOf(table: 'sites' | 'organizations'): Attributes {
  const field = fieldOf(table);
  return { id: field('id', 'id'), active: field('boolean', 'active'), name: field('text', 'name') };
}

const ofUser = fieldOf('users');

const USER_FIELDS = {
  id: ofUser('id', 'id'),
  active: ofUser('boolean', 'active'),
  username: ofUser('text', 'username'),
  role: ofUser('text', 'role'),
  firstName: ofUser('text', 'firstName'),
  lastName: ofUser('text', 'lastName'),
  email: ofUser('text', 'email'),
};

export function searchSites(db: Db, merchantId: string, request: Search): Promise<Found<Site>> {
  const rows = db.of({ merchantId }).selectFrom('sites').selectAll();
  return search(
    { rows, attributes: namedFieldsOf('sites'), lastly: 'asc', load: (page) => page.execute() },
    request,
  );
}

export function searchOrganizations(
  db: Db,
  merchantId: string,
  request: Search,
): Promise<Found<Organization>> {
  const rows = db.of({ merchantId }).selectFrom('organizations').selectAll();
  return search(
    {
      rows,
      attributes: namedFieldsOf('organizations'),
      lastly: 'asc',
      load: (page) => page.execute(),
    },
    request,
  );
}

export function searchUsers(db: Db, merchantId: string, request: Search): Promise<Found<User>> {
  const rows = db.of({ merchantId }).selectFrom('users').selectAll();
  const load = (page: Rows<'users'>): Promise<User[]> =>
    page.clearSelect().select(USER_COLUMNS).execute();
  return search({ rows, attributes: USER_FIELDS, lastly: 'asc', load }, request);
}

export type Listing = 'sites' | 'organizations' | 'users';

export async function isTaken(db: Db, listing: Listing, ref: Ref): Promise<boolean> {
  const row = await db
    .of(ref)
    .selectFrom(listing)
    .select('id')
    .where('id', '=', ref.id)
    .executeTakeFirst();
  return row !== undefined;
}
