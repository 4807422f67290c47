import type { Ref } from '../../core/ref.ts';
import type { Tx } from '../../db/client/database.ts';
import { insertOrder } from '../../db/orders/orders.ts';
import { termsFor } from './find-rate.ts';
import { type OrderInput, placeOf, readOrder } from './read-order.ts';

/** For an order that has no tenders. False if the id is taken. */
export async function createOrder(tx: Tx, ref: Ref, input: OrderInput): Promise<boolean> {
  const { currency, site } = await placeOf(tx, ref, input);
  return insertOrder(
    tx,
    await readOrder(tx, ref, input, currency, await termsFor(tx, site, currency)),
  );
}
