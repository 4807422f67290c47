import { type Failure, failure } from '../../core/payments/payment.ts';
import { isOver, type Payout } from '../../core/payouts/payout.ts';
import type { Ref } from '../../core/ref.ts';
import { required } from '../../core/refusal.ts';
import { failureOf } from '../../core/validations/validation.ts';
import type { Tx } from '../../db/client/database.ts';
import { lockPayout } from '../../db/payouts/payouts.ts';
import { getValidation } from '../../db/validations/validations.ts';
import { savePayout } from './save-payout.ts';

export function failPayout(tx: Tx, payout: Payout, reason: Failure | null): Promise<void> {
  return savePayout(tx, {
    ...payout,
    state: 'failed',
    failure: reason ?? failure('validation_failed'),
  });
}

/** Reads the reason here, so that the merchant's words about a customer stay out of the history. */
export async function refusePayout(tx: Tx, ref: Ref): Promise<void> {
  const payout = await lockPayout(tx, ref);
  const validation = await getValidation(tx, {
    ...ref,
    id: required(payout.validationId, 'validation'),
  });
  if (!isOver(payout)) await failPayout(tx, payout, failureOf(validation));
}
