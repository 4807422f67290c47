import { isMerchantsDoing } from '../core/payment.ts';
import { isOver, type Payout } from '../core/payout.ts';
import type { Ref } from '../core/processes.ts';
import { notFound } from '../core/refusal.ts';
import { payoutView } from '../core/views.ts';
import type { Db } from './connection.ts';
import type { Tx } from './database.ts';
import { publishEvent } from './events.ts';
import {
  currencyColumns,
  empty,
  identifies,
  json,
  matching,
  moneyOf,
  type PageRequest,
  paged,
  type Sql,
  type Stored,
  sql,
  upsert,
} from './sql.ts';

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

/** A payout that is over is never saved again, so its result goes out once. */
export async function savePayout(tx: Tx, payout: Payout): Promise<void> {
  const { merchantId, id, failure, options, metadata, ...columns } = payout;
  const documents = { failure: json(failure), options: json(options), metadata: json(metadata) };
  await tx.run(
    upsert(
      'payouts',
      { merchantId, id },
      { ...columns, ...currencyColumns(payout.amount.currency), ...documents },
    ),
  );
  if (!isOver(payout)) return;
  tx.notify(id);
  await publishEvent(tx, {
    merchantId,
    purpose: 'result',
    type: `payout.${payout.state}`,
    orderId: null,
    subjectId: id,
    url: options.resultUrl,
    causedByMerchant: isMerchantsDoing(failure),
    data: () => ({ payout: payoutView(payout) }),
  });
}
