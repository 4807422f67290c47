import type { Role } from '../access/access.ts';
import type { Money } from '../money/money.ts';
import { sumOfParts } from '../refunds/limit.ts';
import { type Refund, usesLimit } from '../refunds/refund.ts';
import { conflict } from '../refusal.ts';

export const RETURN_STATES = [
  'PENDING_CUSTOMER_ACTION',
  'PARTIAL_RETURN',
  'FULL_RETURN',
  'PENDING_REFUND',
  'COMPLETE',
  'CANCELED',
] as const;
export type ReturnState = (typeof RETURN_STATES)[number];

/** What some units of a line cost the customer, with their share of the order's own amounts. */
export type Shares = Record<'goods' | 'discount' | 'shipping' | 'tax', Money>;

export interface ReturnItem {
  lineId: string;
  quantity: number;
  received: number;
  reason: string | null;
  disposition: string | null;
  shares: Shares;
}

/** A supervisor's changes to the calculated amounts. Shipping and tax replace theirs. */
export type Changes = Partial<Record<'shipping' | 'tax' | 'other' | 'fee', Money>>;

/** What a return pays back in one currency. */
export interface Repayment {
  /** The part of what was paid in this currency that belongs to the returned items. */
  share: Money;
  /** Taken off, for what the customer has had back already. */
  adjustment: Money;
  /** The part of the adjustment that is for plain refunds. They stay goodwill from then on. */
  adjustmentForRefunds: Money;
  /** Not paid back because it was never paid: it comes off what is left to collect. */
  offDue: Money;
  /** Not paid back because that much has gone back already, by a correction on an earlier return. */
  overLimit: Money;
  refund: Money;
}

/** We pay it to the tenders, or as store credit; or the merchant's own system is to pay; or it has paid. */
export type RefundMode = 'pay' | 'payAsCredit' | 'payOutside' | 'paidOutside';

export interface Return {
  merchantId: string;
  id: string;
  orderId: string;
  customerId: string | null;
  state: ReturnState;
  origin: 'default' | 'contactCenter';
  agentId: string | null;
  items: ReturnItem[];
  changes: Changes;
  /** The highest role of a person who has set the changes, and the quantities received. */
  correctedByRole: Role | null;
  receivedByRole: Role | null;
  /** The order's own currency first. As last calculated, and fixed once the refund has started. */
  repayments: Repayment[];
  details: {
    trackingNumber?: string | null;
    returnLabel?: string | null;
    comments?: string | null;
    additionalProperties?: Record<string, unknown> | null;
  };
  createdAt: Date;
  modifiedAt: Date;
}

export function hasStarted({ state }: Pick<Return, 'state'>): boolean {
  return state === 'PENDING_REFUND' || state === 'COMPLETE';
}

export function receivedState(items: readonly ReturnItem[]): ReturnState {
  if (items.every(({ quantity, received }) => received === quantity)) return 'FULL_RETURN';
  return items.some(({ received }) => received > 0) ? 'PARTIAL_RETURN' : 'PENDING_CUSTOMER_ACTION';
}

export function checkChangeable(stored: Return): void {
  if (hasStarted(stored) || stored.state === 'CANCELED')
    throw conflict('return_locked', `The return is ${stored.state}, and can no longer change.`);
}

/** What has yet to be reserved, in each currency, after a part failed or was canceled. */
export function outstanding({ repayments }: Return, refund: Refund | undefined): Money[] {
  const counted = refund?.parts.filter(usesLimit) ?? [];
  return repayments
    .map(({ refund: due }) => due.minus(sumOfParts(counted, due.currency)))
    .filter((rest) => rest.isPositive());
}
