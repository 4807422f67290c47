import type { Tx } from '../../db/client/database.ts';
import { getCurrency } from '../../db/settings/currencies.ts';
import { deleteRate } from '../../db/settings/rates.ts';

/** Orders that have the rate keep it. */
export async function withdrawRate(
  tx: Tx,
  merchantId: string,
  codes: { source: string; target: string },
): Promise<void> {
  const source = await getCurrency(tx, merchantId, codes.source, 'source');
  const target = await getCurrency(tx, merchantId, codes.target, 'target');
  await deleteRate(tx, merchantId, source, target);
}
