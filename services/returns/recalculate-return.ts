import { recalculated } from '../../core/returns/repayments.ts';
import type { Return } from '../../core/returns/return.ts';
import type { Db } from '../../db/client/connection.ts';
import { getOrder, orderOf } from '../../db/orders/orders.ts';
import { loadStanding } from '../../db/orders/standing.ts';

/** The return as it would be with what has gone back on its order by now. Nothing is stored. */
export async function recalculateReturn(db: Db, stored: Return): Promise<Return> {
  return recalculated(await loadStanding(db, await getOrder(db, orderOf(stored))), stored);
}
