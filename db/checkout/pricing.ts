import type { Pricing } from '../../core/checkout/local-pricing.ts';
import type { Db } from '../client/connection.ts';
import { newToken } from '../secrets.ts';
import { json, matching, sql, upsert } from '../sql.ts';

export interface StoredPricing {
  merchantId: string;
  publicKey: string;
  rules: Pricing;
}

export function findPricing(
  db: Db,
  by: { merchantId: string } | { publicKey: string },
): Promise<StoredPricing | undefined> {
  return db.maybe(sql`select * from pricing where ${matching(by)}`);
}

export async function savePricing(db: Db, merchantId: string, rules: Pricing): Promise<void> {
  await db.run(
    upsert('pricing', { merchantId }, { rules: json(rules) }, { publicKey: newToken('tfp') }),
  );
}
