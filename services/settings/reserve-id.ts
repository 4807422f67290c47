import type { Ref } from '../../core/ref.ts';
import { conflict } from '../../core/refusal.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';
import { isTaken, type Listing } from '../../db/settings/search.ts';

/** Holds the merchant's lock from here on, so that the id is still free when the row is saved. */
export async function reserveId(tx: Tx, listing: Listing, ref: Ref): Promise<void> {
  await lockMerchant(tx, ref.merchantId);
  if (await isTaken(tx, listing, ref))
    throw conflict('id_taken', `The id "${ref.id}" is taken.`, { field: 'id' });
}
