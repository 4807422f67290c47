import type { Payout } from '../../core/payouts/payout.ts';
import type { Ref } from '../../core/ref.ts';
import { notFound } from '../../core/refusal.ts';
import type { Db } from '../client/connection.ts';
import type { Tx } from '../client/database.ts';
import {
  empty,
  identifies,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
} from '../sql.ts';

async function select(db: Db, condition: Sql): Promise<Payout[]> {
  const rows = await db.rows<Stored<Payout, 'amount'>>(
    sql`select * from payouts where ${condition}`,
  );
  return rows.map((row) => ({ ...row, amount: moneyOf(row, row.amount) }));
}

export async function getPayout(db: Db, ref: Ref, lock: Sql = empty): Promise<Payout> {
  const [payout] = await select(db, sql`${identifies(ref)} ${lock}`);
  if (!payout) throw notFound('payout', ref.id);
  return payout;
}

export function lockPayout(tx: Tx, ref: Ref): Promise<Payout> {
  return getPayout(tx, ref, sql`for no key update`);
}

export function listPayouts(
  db: Db,
  filter: { merchantId: string; accountId?: string | undefined },
  page: PageRequest,
): Promise<Payout[]> {
  return select(db, sql`${matching(filter)} ${paged(page)}`);
}
