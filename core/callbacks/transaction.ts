import type { Money } from '../money/money.ts';
import type { Failure, PaymentOptions } from '../payments/payment.ts';
import type { Direction } from '../processors/routing.ts';

/** A payment or a payout as a gateway sees it: one amount of money, for one customer. */
export interface Transaction {
  id: string;
  /** Below 2⁵³, so that JavaScript reads it exactly. */
  number: string;
  direction: Direction;
  /** The merchant's own name for the order. */
  orderId: string | null;
  /** Points are left out. */
  amount: Money;
  customer: {
    id: string;
    firstName: string | null;
    lastName: string | null;
    email: string | null;
  } | null;
  country: string | null;
  payType: string;
  provider: { number: number; name: string } | null;
  /** The processor's name for it. */
  reference: string | null;
  /** Whether we could give every tender back by ourselves. */
  isReversible: boolean;
  failure: Failure | null;
  options: PaymentOptions;
  metadata: Record<string, string>;
  createdAt: Date;
}
