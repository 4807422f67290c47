import type { RefundEnd } from '../../core/processors/card-steps.ts';
import { attemptOf, partInState, type Refund, type RefundPart } from '../../core/refunds/refund.ts';
import type { Tx } from '../../db/client/database.ts';
import { reassignOperation } from '../../db/processors/operations.ts';
import { insertParts } from '../../db/refunds/refunds.ts';
import { splitLine } from '../appeasements/follow-refund.ts';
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
  let refund = before;
  if (paid.isPositive()) {
    const { tenderId, undoes } = part;
    const piece = newPart({
      tenderId,
      undoes,
      amount: paid,
      route: 'processor',
      accountId: null,
      state: 'pending',
    });
    for (const operation of approved) await reassignOperation(tx, operation, attemptOf(piece));
    const reference = approved.at(-1)?.reference ?? null;
    refund = await splitOff(tx, refund, part, {
      ...(await bookPart(tx, refund, piece)),
      reference,
    });
  }
  return saveParts(tx, refund, [
    {
      ...partInState(part, 'failed'),
      amount: part.amount.minus(paid),
      failureCode: last.code,
      reference: last.reference,
    },
  ]);
}

/** Without a check: the piece is counted already, under its part, which the caller lessens. */
export async function splitOff(
  tx: Tx,
  before: Refund,
  part: RefundPart,
  piece: RefundPart,
): Promise<Refund> {
  const after = await insertParts(tx, before, [piece]);
  if (after.kind === 'appeasement') await splitLine(tx, after, part, piece);
  return after;
}
