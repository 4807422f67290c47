import { changedType, type TypeChanges } from '../../core/appeasements/vocabulary.ts';
import { conflict } from '../../core/refusal.ts';
import { saveType, typesOf } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { newId } from '../../db/ids.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';

export interface TypeInput extends TypeChanges {
  id?: string;
}

/** Returns the type's id. */
export async function createType(
  tx: Tx,
  merchantId: string,
  { id = newId('typ'), ...given }: TypeInput,
  language: string,
): Promise<string> {
  await lockMerchant(tx, merchantId);
  if ((await typesOf(tx, merchantId)).some((other) => other.id === id))
    throw conflict('appeasement_type_exists', `The type "${id}" exists already.`, { field: 'id' });
  const blank = { merchantId, id, active: true, orderRequired: true, translations: {} };
  await saveType(tx, changedType(blank, given, language));
  return id;
}
