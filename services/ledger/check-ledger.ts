import { describeAll } from '../../core/money/money.ts';
import { balanceOf } from '../../core/orders/balance.ts';
import type { Db } from '../../db/client/connection.ts';
import { checkEntries, type LedgerProblem } from '../../db/ledger/check.ts';
import { ordersThatMayOwe } from '../../db/orders/reviews.ts';
import { loadStanding } from '../../db/orders/standing.ts';

const BATCH = 1000;
const MAX_PROBLEMS = 100;

/** Promises 1 and 2 from the entries, and that no debt to a customer goes unnoticed. Give it a snapshot. */
export async function checkLedger(db: Db, merchantId: string): Promise<LedgerProblem[]> {
  return [...(await checkEntries(db, merchantId)), ...(await checkDebts(db, merchantId))];
}

async function checkDebts(db: Db, merchantId: string): Promise<LedgerProblem[]> {
  const problems: LedgerProblem[] = [];
  let after: string | undefined = '';
  while (after !== undefined && problems.length < MAX_PROBLEMS) {
    const orders = await ordersThatMayOwe(db, { merchantId }, after, BATCH);
    for (const order of orders) {
      const { toRepay } = balanceOf(await loadStanding(db, order));
      if (toRepay.length === 0) continue;
      const message = `${order.id} owes ${describeAll(toRepay)}, and has no attention item for it.`;
      problems.push({ code: 'owed_unnoticed', subject: order.id, message });
    }
    after = orders.at(BATCH - 1)?.id;
  }
  return problems.slice(0, MAX_PROBLEMS);
}
