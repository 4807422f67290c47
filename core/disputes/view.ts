/** A dispute as merchants see it: the same JSON in API answers and in events. */

import type { Dispute } from './dispute.ts';
import { chargedBack } from './dispute.ts';

export interface DisputeView
  extends Pick<
    Dispute,
    | 'id'
    | 'orderId'
    | 'tenderId'
    | 'processorId'
    | 'reference'
    | 'state'
    | 'answered'
    | 'reason'
    | 'url'
  > {
  amount: string;
  chargedBack: string;
  currency: string;
  respondBy: string | null;
  createdAt: string;
}

export function disputeView(dispute: Dispute): DisputeView {
  const { id, orderId, tenderId, processorId, reference, state, answered, amount, reason, url } =
    dispute;
  return {
    id,
    orderId,
    tenderId,
    processorId,
    reference,
    state,
    answered,
    amount: amount.toString(),
    chargedBack: chargedBack(dispute).toString(),
    currency: amount.currency.code,
    reason,
    respondBy: dispute.respondBy?.toISOString() ?? null,
    url,
    createdAt: dispute.createdAt.toISOString(),
  };
}
