import type { Payout } from './payout.ts';

export interface PayoutView
  extends Pick<
    Payout,
    'id' | 'accountId' | 'state' | 'failure' | 'reference' | 'validationId' | 'metadata'
  > {
  amount: string;
  currency: string;
  createdAt: string;
}

export function payoutView(payout: Payout): PayoutView {
  const { id, accountId, state, failure, reference, validationId, metadata, amount, createdAt } =
    payout;
  const money = { amount: amount.toString(), currency: amount.currency.code };
  return {
    id,
    accountId,
    state,
    failure,
    ...money,
    reference,
    validationId,
    metadata,
    createdAt: createdAt.toISOString(),
  };
}
