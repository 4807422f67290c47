/** Users, sites and organizations. These routes are our own: the vendor's were not available to us. */

import { z } from 'zod';
import { ROLES, type User } from '../../../core/access/access.ts';
import type { Ref } from '../../../core/ref.ts';
import type { Site } from '../../../core/settings/site.ts';
import { getUser } from '../../../db/access/users.ts';
import type { Db } from '../../../db/client/connection.ts';
import type { Tx } from '../../../db/client/database.ts';
import { getOrganization, type Organization } from '../../../db/customers/organizations.ts';
import type { Found, Search } from '../../../db/search.ts';
import {
  type Listing,
  searchOrganizations,
  searchSites,
  searchUsers,
} from '../../../db/settings/search.ts';
import { getSite } from '../../../db/settings/sites.ts';
import { addUser } from '../../../services/access/add-user.ts';
import { changeUser } from '../../../services/access/change-user.ts';
import { resetTotp } from '../../../services/access/enrol-totp.ts';
import { changeOrganization } from '../../../services/customers/change-organization.ts';
import { createOrganization } from '../../../services/customers/create-organization.ts';
import { changeSite } from '../../../services/settings/change-site.ts';
import { createSite } from '../../../services/settings/create-site.ts';
import { NO_CONTENT, ok, type Route, route } from '../../http/route.ts';
import { Id, Name } from '../../http/schemas.ts';
import { SiteFields, SiteRequest, SiteResponse, siteView } from '../../native/merchant.ts';
import { staff } from './access.ts';
import { ListOf, ListQuery, listed, mapFound } from './lists.ts';
import { NewUser, UserChanges } from './user-request.ts';

interface Directory<Row, View, New, Changes> {
  listing: Listing;
  noun: string;
  response: z.ZodType<View>;
  view(row: Row): View;
  get(db: Db, ref: Ref): Promise<Row>;
  search(db: Db, merchantId: string, request: Search): Promise<Found<Row>>;
  creation: z.ZodType<New>;
  create(tx: Tx, merchantId: string, input: New): Promise<string>;
  changes: z.ZodType<Changes>;
  change(tx: Tx, ref: Ref, changes: Changes | { active: false }): Promise<void>;
}

function routesOf<Row, View, New, Changes>(directory: Directory<Row, View, New, Changes>): Route[] {
  const { listing, noun, response, view, get, change } = directory;
  const path = `/ccadmin/v1/${listing}` as const;
  const [access, name] = [staff('admin'), noun.toLowerCase()];
  return [
    route({
      method: 'GET',
      path,
      name: `adminList${noun}s`,
      summary: `Search ${listing}`,
      access,
      query: ListQuery,
      response: ListOf(response),
      handle: (call) =>
        listed(call, async (search) =>
          mapFound(await directory.search(call.database, call.caller.merchantId, search), view),
        ),
    }),
    route({
      method: 'POST',
      path,
      name: `adminCreate${noun}`,
      summary: `Create a new ${name}`,
      access,
      audited: true,
      movesNoMoney: true,
      hasPasswords: true,
      body: directory.creation,
      response,
      async handle({ caller: { merchantId }, body, commit, database }) {
        const id = await commit((tx) => directory.create(tx, merchantId, body));
        return ok(view(await get(database, { merchantId, id })));
      },
    }),
    route({
      method: 'GET',
      path: `${path}/{id}`,
      name: `adminGet${noun}`,
      summary: `Read one ${name}`,
      access,
      response,
      handle: async ({ ref, database }) => ok(view(await get(database, ref))),
    }),
    route({
      method: 'PUT',
      path: `${path}/{id}`,
      name: `adminUpdate${noun}`,
      summary: `Change the ${name}'s members that are given`,
      access,
      audited: true,
      movesNoMoney: true,
      body: directory.changes,
      response,
      async handle({ ref, body, commit, database }) {
        await commit((tx) => change(tx, ref, body));
        return ok(view(await get(database, ref)));
      },
    }),
    route({
      method: 'DELETE',
      path: `${path}/{id}`,
      name: `adminDelete${noun}`,
      summary: `Make the ${name} inactive. The record stays, since others refer to it`,
      access,
      audited: true,
      movesNoMoney: true,
      async handle({ ref, commit }) {
        await commit((tx) => change(tx, ref, { active: false }));
        return NO_CONTENT;
      },
    }),
  ];
}

/** The vendor puts a site's settings under `properties`. */
function unwrapped<T>(schema: z.ZodType<T>): z.ZodType<T> {
  return z.preprocess((body) => {
    if (typeof body !== 'object' || body === null || !('properties' in body)) return body;
    const { properties, ...rest } = body;
    return Object.assign(rest, properties);
  }, schema);
}

const text = z.string().nullable();
const OrganizationFields = z.object({ id: Id, name: Name, active: z.boolean() });

export const directoryRoutes: Route[] = [
  ...routesOf({
    listing: 'users',
    search: searchUsers,
    noun: 'User',
    response: z
      .object({
        id: z.string(),
        username: z.string(),
        role: z.enum(ROLES),
        firstName: text,
        lastName: text,
        email: text,
        active: z.boolean(),
        twoFactor: z.boolean(),
      })
      .meta({ id: 'User' }),
    view: ({ id, username, role, firstName, lastName, email, active, twoFactor }: User) => ({
      id,
      username,
      role,
      firstName,
      lastName,
      email,
      active,
      twoFactor,
    }),
    get: getUser,
    creation: NewUser,
    create: addUser,
    changes: UserChanges,
    change: changeUser,
  }),
  route({
    method: 'DELETE',
    path: '/ccadmin/v1/users/{id}/totp',
    name: 'adminResetTotp',
    summary: "Turn a user's two-factor sign-in off, and end their logins",
    access: staff('admin'),
    audited: true,
    async handle({ ref, commit }) {
      await commit((tx) => resetTotp(tx, ref));
      return NO_CONTENT;
    },
  }),
  ...routesOf({
    listing: 'sites',
    search: searchSites,
    noun: 'Site',
    response: SiteResponse,
    view: (site: Site) => siteView(site),
    get: getSite,
    creation: unwrapped(SiteRequest.extend({ id: Id.optional() })),
    create: createSite,
    changes: unwrapped(SiteFields.extend({ id: Id }).partial()),
    change: changeSite,
  }),
  ...routesOf({
    listing: 'organizations',
    search: searchOrganizations,
    noun: 'Organization',
    response: z
      .object({ id: z.string(), name: z.string(), active: z.boolean() })
      .meta({ id: 'Organization' }),
    view: ({ id, name, active }: Organization) => ({ id, name, active }),
    get: getOrganization,
    creation: OrganizationFields.partial({ id: true, active: true }),
    create: createOrganization,
    changes: OrganizationFields.partial(),
    change: changeOrganization,
  }),
];
