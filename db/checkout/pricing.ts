import type { Pricing } from '../../core/checkout/local-pricing.ts';
import type { Db } from '../client/connection.ts';
import { json } from '../schema/columns.ts';
import { newToken } from '../secrets.ts';

export interface StoredPricing {
  merchantId: string;
  publicKey: string;
  rules: Pricing;
}

export function findPricing(
  db: Db,
  by: { merchantId: string } | { publicKey: string },
): Promise<StoredPricing | undefined> {
  const found =
    'publicKey' in by
      ? db.acrossMerchants.selectFrom('pricing').selectAll().where('publicKey', '=', by.publicKey)
      : db.of(by).selectFrom('pricing').selectAll();
  return found.executeTakeFirst();
}

export async function savePricing(db: Db, merchantId: string, rules: Pricing): Promise<void> {
  const columns = { rules: json(rules) };
  await db
    .of({ merchantId })
    .insertInto('pricing')
    .values({ merchantId, ...columns, publicKey: newToken('tfp') })
    .onConflict((conflict) => conflict.columns(['merchantId']).doUpdateSet(columns))
    .execute();
}
