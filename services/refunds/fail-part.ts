import type { RefundEnd } from '../../core/processors/card-steps.ts';
import { attemptOf, partInState, type Refund, type RefundPart } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { updateOperation } from '../../db/processors/operations.ts';
import { insertParts } from '../../db/refunds/refunds.ts';
import { bookPart } from './book-part.ts';
import { newPart } from './open-refund.ts';
import { saveParts } from './save-parts.ts';

/**
 * A part can span several authorizations. What was paid of it becomes a part of its own, together
 * with the operations that paid it, since those can still bounce.
 */
export async function failPart(
  tx: Tx,
  before: Refund,
  part: RefundPart,
  { paid, approved, last }: RefundEnd,
): Promise<Refund> {
  const failed = {
    ...partInState(part, 'failed'),
    amount: part.amount.minus(paid),
    failureCode: last.code,
    reference: last.reference,
  };
  if (!paid.isPositive()) return saveParts(tx, before, [failed]);
  const { tenderId, undoes } = part;
  const unbooked = newPart({
    tenderId,
    undoes,
    amount: paid,
    route: 'processor',
    accountId: null,
    state: 'pending',
  });
  for (const operation of approved)
    await updateOperation(tx, {
      ...operation,
      details: { ...operation.details, serves: attemptOf(unbooked) },
    });
  const reference = approved.at(-1)?.reference ?? null;
  const piece = { ...(await bookPart(tx, before, unbooked)), reference };
  // Without a check of the limit: the piece is counted already, under the part that it leaves.
  const refund = await insertParts(tx, before, [piece]);
  return saveParts(tx, refund, [failed], { split: { partId: part.id, piece } });
}
