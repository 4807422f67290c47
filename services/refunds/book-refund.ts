import { nextRefundStep } from '../../core/processors/card-steps.ts';
import type { Ref } from '../../core/ref.ts';
import {
  attemptOf,
  isUnderWay,
  needsCall,
  type Refund,
  type RefundPart,
  waitsForOthers,
} from '../../core/refunds/refund.ts';
import type { CardPart } from '../../core/workflows/contracts.ts';
import { lockAccounts } from '../../db/accounts/accounts.ts';
import type { Tx } from '../../db/client/database.ts';
import { operationsOfTender } from '../../db/processors/operations.ts';
import { lockRefund } from '../../db/refunds/refunds.ts';
import { cardPartOf } from './announce-refund.ts';
import { bookPart, unbookPart } from './book-part.ts';
import { failPart } from './fail-part.ts';
import { overdueAtOf } from './flag-overdue-parts.ts';
import { tenderOfPart } from './refund-card.ts';
import { chargeToCards, reopenUnpaid } from './revise-paid-by-hand.ts';
import { saveParts } from './save-parts.ts';

export interface OpenParts {
  cards: CardPart[];
  /** Whether any part waits for an outside system or for a capture. */
  waiting: boolean;
  /** From now. */
  overdueAfterMs: number;
}

/** Books all that needs no call: our own accounts, and what an outside system or the processor has reported. */
export async function bookRefund(tx: Tx, ref: Ref): Promise<OpenParts> {
  const revised = await chargeToCards(tx, await reopenUnpaid(tx, await lockRefund(tx, ref)));
  const before = await withoutBounced(tx, revised);
  const ready = before.parts.filter((part) => isUnderWay(part) && !needsCall(part));
  await lockAccounts(tx, ref.merchantId, ready);
  const booked: RefundPart[] = [];
  for (const part of ready) booked.push(await bookPart(tx, before, part));
  const { parts } = await saveParts(tx, before, booked);
  const waiting = parts.filter(waitsForOthers);
  const overdueAt = waiting.length > 0 ? await overdueAtOf(tx, before, waiting) : tx.now;
  return {
    cards: parts.filter(isUnderWay).map(cardPartOf),
    waiting: waiting.length > 0,
    overdueAfterMs: overdueAt.getTime() - tx.now.getTime(),
  };
}

/** Reverses the postings of parts that the processor has since reported as failed. */
async function withoutBounced(tx: Tx, before: Refund): Promise<Refund> {
  let refund = before;
  for (const part of before.parts.filter(
    ({ state, route }) => state === 'succeeded' && route === 'processor',
  )) {
    const next = nextRefundStep(
      await operationsOfTender(tx, await tenderOfPart(tx, refund, part)),
      attemptOf(part),
      part.amount,
    );
    if (!('paid' in next) || next.paid.equals(part.amount)) continue;
    await unbookPart(tx, refund, part);
    refund = await failPart(tx, refund, part, next);
  }
  return refund;
}
