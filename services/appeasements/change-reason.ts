import {
  changedReason,
  type ReasonChanges,
  type ReasonKey,
} from '../../core/appeasements/vocabulary.ts';
import { getReason, saveReason } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';

/** Returns the reason's id. */
export async function changeReason(
  tx: Tx,
  key: ReasonKey,
  changes: ReasonChanges,
  language: string,
): Promise<string> {
  await lockMerchant(tx, key.merchantId);
  await saveReason(tx, changedReason(await getReason(tx, key), changes, language));
  return key.id;
}
