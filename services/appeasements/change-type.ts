import { changedType, type TypeChanges } from '../../core/appeasements/vocabulary.ts';
import type { Ref } from '../../core/ref.ts';
import { getType, saveType } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';

export async function changeType(
  tx: Tx,
  ref: Ref,
  changes: TypeChanges,
  language: string,
): Promise<void> {
  await lockMerchant(tx, ref.merchantId);
  await saveType(tx, changedType(await getType(tx, ref), changes, language));
}
