import type { Money } from '../money/money.ts';
import type { PriceFormat } from '../money/price-format.ts';
import { hasEnded, type Payment } from '../payments/payment.ts';

export const CHECKOUT_STATES = ['open', 'completed', 'expired'] as const;

/** `requested`: the shopper has chosen it. `asking`: the merchant may have been asked. */
export const CREDIT_STATES = ['offered', 'requested', 'asking', 'attached'] as const;

/** A line of credit that the merchant keeps, and offers for this checkout. */
export interface Credit {
  upstreamId: string;
  name: string | null;
  lastFour: string | null;
  iconUrl: string | null;
  offered: Money;
  state: (typeof CREDIT_STATES)[number];
  /** What is asked for, and then what was approved. */
  amount: Money | null;
  sourceId: string | null;
}

/** One shopper's way through paying one order. Nothing of ours is held until they pay. */
export interface Checkout {
  merchantId: string;
  id: string;
  orderId: string;
  /** The order's when the link was made. The link is theirs, whoever the order passes to. */
  customerId: string | null;
  /** Whether the order was made for this checkout, and so is canceled with it. */
  ownsOrder: boolean;
  state: (typeof CHECKOUT_STATES)[number];
  /** Its time is up. It expires once no payment is in flight. */
  closing: boolean;
  sealedToken: string;
  upstreamId: string | null;
  email: string | null;
  successUrl: string | null;
  failureUrl: string | null;
  format: PriceFormat | null;
  credits: Credit[];
  /** Gift cards, and the shopper's own credit and points. A null amount is as much as is due. */
  accounts: { id: string; amount: Money | null }[];
  /** What the shopper is asked to type in before paying. */
  customFields: { name: string; label: string; required: boolean }[];
  /** What each of its payments is started with. */
  terms: Pick<Payment, 'capture' | 'metadata' | 'options'>;
  /** The latest. A checkout that placed an order which came to nothing has none. */
  paymentId: string | null;
  /** The shopper who made it, if they were signed in. */
  payerId: string | null;
  expiresAt: Date;
  createdAt: Date;
}

export function isPlacedFree({ state, paymentId }: Checkout): boolean {
  return state === 'completed' && paymentId === null;
}

export function isPaid(payment: Payment | undefined): boolean {
  return payment?.state === 'authorized' || payment?.state === 'captured';
}

export function isInFlight(payment: Payment | undefined): boolean {
  return payment !== undefined && !hasEnded(payment) && !isPaid(payment);
}

export function awaitsMerchant({ state }: Credit): boolean {
  return state === 'requested' || state === 'asking';
}

export function withCredit(checkout: Checkout, credit: Credit): Checkout {
  const credits = checkout.credits.map((it) => (it.upstreamId === credit.upstreamId ? credit : it));
  return { ...checkout, credits };
}
