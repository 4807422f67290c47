import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { getOrder, setHold } from '../../db/orders/orders.ts';

/** Lets captures go ahead on an order that a refused authorization put on hold. */
export async function releaseHold(tx: Tx, ref: Ref): Promise<void> {
  await setHold(tx, await getOrder(tx, ref), null);
}
