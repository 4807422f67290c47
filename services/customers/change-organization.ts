import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrganization, saveOrganization } from '../../db/customers/organizations.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import type { OrganizationInput } from './create-organization.ts';

/** Changes what is given, except the id, and keeps the rest. */
export async function changeOrganization(
  tx: Tx,
  ref: Ref,
  changes: Partial<OrganizationInput>,
): Promise<void> {
  await lockMerchant(tx, ref.merchantId);
  await saveOrganization(tx, { ...(await getOrganization(tx, ref)), ...changes, ...ref });
}
