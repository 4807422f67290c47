import type { Tx } from '../../db/client/database.ts';
import { saveOrganization } from '../../db/customers/organizations.ts';
import { newId } from '../../db/ids.ts';
import { reserveId } from '../settings/reserve-id.ts';

export interface OrganizationInput {
  id?: string;
  name: string;
  active?: boolean;
}

/** Returns the organization's id. */
export async function createOrganization(
  tx: Tx,
  merchantId: string,
  { id = newId('org'), name, active = true }: OrganizationInput,
): Promise<string> {
  await reserveId(tx, 'organizations', { merchantId, id });
  await saveOrganization(tx, { merchantId, id, name, active });
  return id;
}
