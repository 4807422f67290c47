import { awaitsMerchant, isInFlight, isPaid } from '../../core/checkout/session.ts';
import type { Ref } from '../../core/ref.ts';
import { lockCheckout } from '../../db/checkout/checkouts.ts';
import type { Tx } from '../../db/client/database.ts';
import { type Basket, loadBasket } from './load-basket.ts';

export function isChangeable({ checkout, payment }: Basket, now: Date): boolean {
  const isOpen = checkout.state === 'open' && !checkout.closing && now < checkout.expiresAt;
  return (
    isOpen && !isInFlight(payment) && !isPaid(payment) && !checkout.credits.some(awaitsMerchant)
  );
}

/** A change that comes too late, such as a second click on Pay, is dropped without a word. */
export async function changeBasket(
  tx: Tx,
  ref: Ref,
  shopperId: string | null,
  change: (tx: Tx, basket: Basket) => Promise<void>,
): Promise<void> {
  const basket = await loadBasket(tx, await lockCheckout(tx, ref), shopperId, tx.now);
  if (isChangeable(basket, tx.now)) await change(tx, basket);
}
