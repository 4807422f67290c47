import { awaitsMerchant, isInFlight, isPaid } from '../../core/checkout/session.ts';
import type { Basket } from './load-basket.ts';

export function isChangeable({ checkout, payment }: Basket, now: Date): boolean {
  const isOpen = checkout.state === 'open' && !checkout.closing && now < checkout.expiresAt;
  return (
    isOpen && !isInFlight(payment) && !isPaid(payment) && !checkout.credits.some(awaitsMerchant)
  );
}
