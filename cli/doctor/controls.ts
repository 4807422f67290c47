import { findEndpoint } from '../../db/callbacks/endpoints.ts';
import type { Db } from '../../db/client/connection.ts';
import { getSettings, listMerchants } from '../../db/settings/merchants.ts';
import type { Check } from './check.ts';
import { ok, warning } from './check.ts';
import { schema } from './postgres.ts';

/** What each merchant leaves open. None of it is a fault: each is a default, which a shop may rest on. */
async function openDoors(db: Db, merchantId: string): Promise<[fact: string, remedy: string][]> {
  const { requireCustomerForSavedTenders, policies } = await getSettings(db, merchantId);
  const validation = await findEndpoint(db, merchantId, 'validation');
  const doors: [isOpen: boolean, fact: string, remedy: string][] = [
    [
      !requireCustomerForSavedTenders,
      "An order with no customer can spend any customer's credit, points or saved card",
      'Set `requireCustomerForSavedTenders` by `PUT /v1/settings`.',
    ],
    [
      Boolean(validation?.url && validation.overridable),
      'A key that can pay or pay out can switch the validation off',
      'Set `overridable: false` by `PUT /v1/endpoints/validation`.',
    ],
    [
      policies.length > 0 && policies.every(({ covers }) => !covers),
      'The policies cover only single appeasements from the Agent API',
      'Give them `covers`: see docs/policies.md.',
    ],
  ];
  return doors.filter(([isOpen]) => isOpen).map(([, fact, remedy]) => [fact, remedy]);
}

export const controls: Check = {
  name: 'Controls',
  needs: [schema],
  async run({ database }) {
    const merchantsOf = new Map<string, { remedy: string; ids: string[] }>();
    for (const { id } of await listMerchants(database))
      for (const [fact, remedy] of await openDoors(database, id))
        merchantsOf.set(fact, { remedy, ids: [...(merchantsOf.get(fact)?.ids ?? []), id] });
    if (merchantsOf.size === 0) return ok('No merchant leaves a way round its own controls.');
    return [...merchantsOf].map(([fact, { remedy, ids }]) =>
      warning(`${fact}, at ${ids.join(', ')}.`, remedy),
    );
  },
};

export const proxies: Check = {
  name: 'Proxies',
  async run({ wiring: { settings } }) {
    const networks = settings.TENDERFLOW_TRUSTED_PROXIES;
    if (networks.length > 0) return ok(`Clients' addresses are taken from ${networks.join(', ')}.`);
    if (!settings.TENDERFLOW_PUBLIC_URL?.startsWith('https:'))
      return ok('None is trusted, and none seems to be in use.');
    return warning(
      "None is trusted, so all clients have the proxy's address, and one's wrong passwords shut a user out for all.",
      "Put the proxy's network into TENDERFLOW_TRUSTED_PROXIES.",
    );
  },
};
