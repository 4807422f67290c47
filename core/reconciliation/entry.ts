/** A settlement file in our terms, whatever its layout. */

import type { Money } from '../money/money.ts';

export const LAYOUT_NAMES = ['stripe', 'adyen', 'paypal', 'plain'] as const;
export type LayoutName = (typeof LAYOUT_NAMES)[number];

/** The rows that are compared with our books. `unknown` is one, so that no money goes unseen. */
export type RowType =
  | 'capture'
  | 'captureReversal'
  | 'refund'
  | 'refundFailure'
  | 'chargeback'
  | 'chargebackReversal'
  | 'unknown';

/** The rest is between the shop and its processor, and is only added up. */
const ONLY_TOTALED = ['fee', 'payout', 'conversion', 'other'] as const;
export type EntryType = RowType | (typeof ONLY_TOTALED)[number];

interface Line {
  line: number;
  /** The file's own word for the type. */
  name: string;
  reference: string | null;
  /** The reference of the authorization or the capture that it draws on. */
  payment: string | null;
  /** Set if the file says that this is one of an operation's instalments. */
  isInstalment?: boolean;
  /** What the file lacks for this row to be booked safely. */
  obstacle?: string;
}

/** Amounts are signed as they change the shop's balance at the processor. */
export interface Entry extends Line {
  type: EntryType;
  /** As the customer saw it. */
  amount: Money;
  /** The same in the currency of the balance, before fees. */
  settled?: Money;
  fee?: Money;
}

export interface SettledRow extends Line {
  type: RowType;
  /** As the customer saw it, and never negative. */
  amount: Money;
}

export function unsigned(amount: Money): Money {
  return amount.isNegative() ? amount.negated() : amount;
}

function isCompared(type: EntryType): type is RowType {
  return !ONLY_TOTALED.some((other) => other === type);
}

export function isOfPayment(type: EntryType): boolean {
  return isCompared(type) && type !== 'unknown';
}

export function rowOf({ type, amount, settled: _, fee, ...line }: Entry): SettledRow | undefined {
  // A dispute's fee can come on a row of its own, under the dispute's type.
  const isOnlyFee = amount.isZero() && fee !== undefined && !fee.isZero();
  return isCompared(type) && !isOnlyFee ? { ...line, type, amount: unsigned(amount) } : undefined;
}
