import type { Money } from '../money.ts';

/** `CANCELED` is ours; the others are the vendor's. */
export const RETURN_STATES = {
  PENDING_CUSTOMER_ACTION: 'Approved',
  PARTIAL_RETURN: 'Partial Return',
  FULL_RETURN: 'Full Return',
  PENDING_REFUND: 'Pending Refund',
  COMPLETE: 'Complete',
  CANCELED: 'Canceled',
} as const;
export type ReturnState = keyof typeof RETURN_STATES;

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
  refund: Money;
}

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
