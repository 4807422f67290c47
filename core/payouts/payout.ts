import type { Money } from '../money/money.ts';
import type { Failure, PaymentOptions } from '../payments/payment.ts';

export const PAYOUT_STATES = ['validating', 'processing', 'succeeded', 'failed'] as const;

/** Stored value that is cashed out to a card or a wallet. */
export interface Payout {
  merchantId: string;
  id: string;
  /** For dialects that know a transaction by an integer. */
  number: string;
  accountId: string;
  state: (typeof PAYOUT_STATES)[number];
  amount: Money;
  sealedToken: string;
  payType: string;
  processorId: string | null;
  held: boolean;
  reference: string | null;
  failure: Failure | null;
  validationId: string | null;
  options: PaymentOptions;
  metadata: Record<string, string>;
  createdAt: Date;
}

export function isOver({ state }: Payout): boolean {
  return state === 'succeeded' || state === 'failed';
}
