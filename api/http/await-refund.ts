import type { Ref } from '../../core/ref.ts';
import { isUnderWay, type Refund } from '../../core/refunds/refund.ts';
import { findRefund } from '../../db/refunds/refunds.ts';
import type { Call } from './route.ts';

/** Waits for the parts that we pay, and not for those that wait for someone else. */
export function awaitOwnParts(
  { outcome }: Pick<Call<unknown>, 'outcome'>,
  ref: Ref,
): Promise<Refund | undefined> {
  return outcome(
    ref.id,
    (db) => findRefund(db, ref),
    (refund) => !refund?.parts.some(isUnderWay),
    'once',
  );
}
