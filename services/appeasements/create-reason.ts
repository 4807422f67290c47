import type { ReasonChanges, ReasonKey } from '../../core/appeasements/vocabulary.ts';
import { conflict, invalid } from '../../core/refusal.ts';
import { findReason, saveReason } from '../../db/appeasements/catalog.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockMerchant } from '../../db/settings/merchants.ts';

/** Returns the reason's id. */
export async function createReason(
  tx: Tx,
  key: ReasonKey,
  { active, description, readableDescription }: ReasonChanges,
  language: string,
): Promise<string> {
  await lockMerchant(tx, key.merchantId);
  if (await findReason(tx, key))
    throw conflict('reason_exists', `The reason "${key.id}" exists already.`, { field: 'id' });
  if (active === undefined || description === undefined || readableDescription === undefined)
    throw invalid('invalid_reason', 'A reason needs active, description and readableDescription.');
  const translations = { [language]: { readableDescription } };
  await saveReason(tx, { ...key, active, description, translations });
  return key.id;
}
